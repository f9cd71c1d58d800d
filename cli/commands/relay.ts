import { defineCommand } from "../command.ts";
import { checked, lastOf, valued } from "../config/flags.ts";
import { INTERVAL } from "../config/values.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { CommandError, EXIT } from "../errors.ts";
import { readKapacitor } from "../inputs/estate.ts";
import { Credentials } from "../relay/credentials.ts";
import { Database } from "../relay/database.ts";
import { listenForHealthChecks } from "../relay/health.ts";
import { Log } from "../relay/log.ts";
import { readManifests } from "../relay/manifests.ts";
import { Service } from "../relay/service.ts";
import { testDestinations } from "../relay/trial.ts";
import { counted, printError, tell, warn } from "../terminal/output.ts";

/** The first signal lets what is in flight finish. A second has its usual effect. */
async function untilSignalled<Value>(work: (stopping: AbortSignal) => Promise<Value>): Promise<Value> {
  const stopping = new AbortController();
  const unlisten = (): void => void process.off("SIGTERM", stop).off("SIGINT", stop);
  const stop = (): void => (unlisten(), stopping.abort());
  process.on("SIGTERM", stop).on("SIGINT", stop);
  return work(stopping.signal).finally(unlisten);
}

export default defineCommand({
  options: (yargs) =>
    yargs
      .positional("folder", { type: "string", demandOption: true, describe: "What `convert --relay` wrote" })
      .options({
        "kapacitor-conf": valued("Kapacitor's configuration, for its credentials"),
        once: { type: "boolean", describe: "Send what waits, and exit" },
        test: {
          type: "boolean",
          describe: "Send a test event to each destination, and exit",
          conflicts: "once",
        },
        "exec-timeout": { ...valued("How long a command may run"), default: "30s" },
        "health-port": {
          type: "number",
          requiresArg: true,
          describe: "Answer health checks on this port of 127.0.0.1",
          coerce: lastOf<number>,
        },
        ...TLS_OPTIONS,
      })
      .example("$0 relay flux --kapacitor-conf kapacitor.conf --test", "Try each destination")
      .example("$0 relay flux --kapacitor-conf kapacitor.conf", "Serve the tasks in flux/")
      .epilogue("It reads INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN."),

  async run(args) {
    const { folder, healthPort, once = false } = args;
    const commandTimeout = INTERVAL.read(checked("exec-timeout", INTERVAL, args.execTimeout));
    // A longer timer would overflow, and fire at once.
    const commandTimeoutMs = Math.min(Number(commandTimeout) / 1e6, 2 ** 31 - 1);
    if (healthPort !== undefined && !(Number.isInteger(healthPort) && healthPort > 0 && healthPort < 65536))
      throw new CommandError("--health-port must be a port, from 1 to 65535.");
    const credentials = new Credentials(process.env, readKapacitor(args.kapacitorConf, []));
    const { manifests, problems } = readManifests(folder);
    if (!manifests.length && !problems.length)
      warn(`${folder} has nothing for the relay. Its scripts need none, or were converted without --relay.`);

    if (args.test) {
      problems.forEach(printError);
      const failures = await testDestinations(manifests, { credentials, commandTimeoutMs });
      tell(
        `${manifests.length - failures} of ${counted(manifests.length, "destination")} took the test event.`,
      );
      return problems.length ? EXIT.badInput : failures ? EXIT.findings : EXIT.fine;
    }

    const database = new Database(tlsOf(args));
    const log = new Log((text) => credentials.hide(text));
    const undelivered = await untilSignalled(async (stopping) => {
      const service = new Service({ folder, database, credentials, log, commandTimeoutMs, once, stopping });
      const health =
        healthPort === undefined ? undefined : await listenForHealthChecks(healthPort, () => service.isWell);
      return service.run().finally(() => health?.close());
    });
    return once && problems.length ? EXIT.badInput : once && undelivered ? EXIT.findings : EXIT.fine;
  },
});
