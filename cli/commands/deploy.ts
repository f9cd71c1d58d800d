import { createTwoFilesPatch } from "diff";
import { defineCommand } from "../command.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { applyChange, type Change, isNeeded, planChanges, readTasks } from "../deploy/plan.ts";
import { preflight } from "../deploy/preflight.ts";
import { Server } from "../deploy/server.ts";
import { EXIT, type ExitCode } from "../errors.ts";
import { counted, print, printable, tell, warn } from "../terminal/output.ts";
import { shellWords } from "../terminal/summary.ts";

function printStatus(changes: readonly Change[]): ExitCode {
  for (const { local, remote } of changes) {
    const run = remote?.lastRunStatus
      ? `last run ${remote.lastRunStatus}, for ${remote.latestCompleted}`
      : "no run yet";
    const state = remote
      ? [remote.status, run, ...(remote.flux === local.flux ? [] : ["differs from its file"])].join("; ")
      : "not deployed";
    print(
      printable(
        `${local.name} (${local.file}): ${state}${remote?.lastRunError ? `\n    ${remote.lastRunError}` : ""}`,
      ),
    );
  }
  return changes.some(({ remote }) => !remote || remote.lastRunStatus === "failed")
    ? EXIT.findings
    : EXIT.fine;
}

function describe({ local, remote, status }: Change): string {
  const verb = !remote
    ? "create"
    : remote.flux !== local.flux
      ? "update"
      : status === "active"
        ? "activate"
        : "deactivate";
  return printable(
    `${verb} ${local.name}${status === "inactive" && verb !== "deactivate" ? " (inactive)" : ""}`,
  );
}

export default defineCommand({
  options: (yargs) =>
    yargs
      .positional("folder", { type: "string", demandOption: true, describe: "The converted tasks" })
      .options({
        "dry-run": { type: "boolean", describe: "Show the plan as a diff, and change nothing" },
        inactive: { type: "boolean", describe: "Stage the tasks, switched off" },
        prune: {
          type: "boolean",
          describe: "Delete every task that tick2flux deployed and that is not in this folder",
        },
        "create-buckets": {
          type: "boolean",
          describe: "Make the missing buckets, which then keep their points for ever",
        },
        "secrets-from": {
          type: "string",
          requiresArg: true,
          describe: "Store the missing secrets that this kapacitor.conf has",
        },
        status: { type: "boolean", describe: "Only show each task's last run, and its error" },
        ...TLS_OPTIONS,
      })
      .epilogue("It reads INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN.")
      .example("$0 deploy flux --dry-run", "See what would change")
      .example("$0 deploy flux --create-buckets --secrets-from kapacitor.conf", "Deploy for the first time")
      .example("$0 deploy flux --status", "See how the tasks are doing"),

  async run(args) {
    const locals = await readTasks(args.folder);
    const server = await Server.connect(tlsOf(args));
    const { changes, orphans } = planChanges(locals, await server.tasks(), args.inactive ?? false);
    if (args.status) return printStatus(changes);
    const { buckets, secrets } = await preflight(server, locals, args);

    const doing = async (what: string, work: () => Promise<void>): Promise<void> => {
      if (!args.dryRun) await work();
      print(what);
    };
    for (const bucket of buckets)
      await doing(printable(`create the bucket ${bucket}`), () => server.createBucket(bucket));
    if (Object.keys(secrets).length)
      await doing(printable(`store the secrets ${Object.keys(secrets).join(", ")}`), () =>
        server.putSecrets(secrets),
      );
    const needed = changes.filter(isNeeded);
    for (const change of needed) {
      await doing(describe(change), () => applyChange(server, change));
      const { local, remote } = change;
      if (args.dryRun && remote?.flux !== local.flux)
        print(
          printable(
            createTwoFilesPatch(
              remote ? `task ${remote.id}` : "/dev/null",
              local.file,
              remote?.flux ?? "",
              local.flux,
            ),
          ),
        );
    }
    for (const task of args.prune ? orphans : [])
      await doing(printable(`delete ${task.name}`), () => server.deleteTask(task));

    if (orphans.length && !args.prune)
      warn(
        `${counted(orphans.length, "deployed task is", "deployed tasks are")} not in ${args.folder}. --prune would delete: ${orphans.map(({ name }) => name).join(", ")}.`,
      );
    tell(
      `${counted(needed.length, "task")} ${args.dryRun ? "would change" : "changed"}, ${changes.length - needed.length} up to date.`,
    );
    tell(
      args.dryRun
        ? "Next: run this again without --dry-run."
        : `Next: tick2flux deploy ${shellWords([args.folder])} --status`,
    );
    return EXIT.fine;
  },
});
