import { defineCommand } from "../command.ts";
import { valued } from "../config/flags.ts";
import { tlsOf } from "../connection.ts";
import { type FolderFlags, reportingErrors, withFolderFlags } from "../deploy/flags.ts";
import { readTasks } from "../deploy/local.ts";
import { Server } from "../deploy/server.ts";
import { CommandError, EXIT, type ExitCode } from "../errors.ts";
import { readStatus } from "../status/report.ts";
import { readStory } from "../status/story.ts";
import { printStatus, printStory } from "../status/text.ts";
import { printJson } from "../terminal/output.ts";

export async function showStatus(flags: FolderFlags & { readonly id?: string }): Promise<ExitCode> {
  const { folder, format, id } = flags;
  const locals = await readTasks(folder, flags.estate);
  const server = await Server.connect(tlsOf(flags), flags.activeConfig);
  if (id === undefined) {
    const report = await readStatus(server, folder, locals);
    (format === "json" ? printJson : printStatus)(report);
    return report.healthy ? EXIT.fine : EXIT.findings;
  }
  const events = await readStory(server, locals, id);
  if (!events.length)
    throw new CommandError(`No task of ${folder} has stored an event with the id ${id}.`, {
      hint: "Without --id, status lists the open alerts. _monitoring keeps events for seven days by default.",
      exitCode: EXIT.findings,
    });
  if (format === "json") printJson({ id, events });
  else printStory(id, events);
  return EXIT.fine;
}

export default defineCommand({
  options: (yargs) =>
    withFolderFlags(yargs)
      .options({ id: valued("Tell one alert's changes of level, and who was told") })
      .example("$0 status flux", "See the open alerts, and whether anything fails, lags or waits")
      .example("$0 status flux --id cpu/web1", "See one alert's story"),

  run: (args) => reportingErrors(args, () => showStatus(args)),
});
