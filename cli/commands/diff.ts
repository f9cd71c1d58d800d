import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { redact } from "../../src/estate/redact.ts";
import { defineCommand } from "../command.ts";
import { OUT_FLAG, withConversionFlags } from "../config/flags.ts";
import { relativePath } from "../files/walk.ts";
import { diffStat, type FileChange, unifiedDiff } from "../formats/patch.ts";
import { convertAll, readMigration } from "../migration.ts";
import { complaintsAbout, outputFolder, type PlannedFile, planOutput } from "../output/plan.ts";
import { colorsFor, counted, tell } from "../terminal/output.ts";
import { conclude, tellComplaints } from "../terminal/summary.ts";

/** As it lies, line ends and all, or the patch would not apply; but without a credential that someone typed in. */
function textOf(file: string, isEdited: boolean): string {
  const text = readFileSync(file, "utf8");
  return isEdited ? redact(text, []) : text;
}

function changeTo(out: string, { path, before, after }: PlannedFile): FileChange {
  const file = resolve(out, path);
  const fromHere = relativePath(".", file);
  return {
    // Git applies a patch below the working directory, so one for a folder elsewhere is to be applied in there.
    name: fromHere.startsWith("../") ? path : fromHere,
    before: before && textOf(file, before.header.edited),
    after,
  };
}

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        out: { ...OUT_FLAG, alias: "o" },
        stat: { type: "boolean", describe: "Show only how many lines of each file would change" },
        "exit-code": { type: "boolean", describe: "Exit with 1 if anything would change" },
      })
      .example("$0 diff tick --out flux", "Review a change to the scripts")
      .example("$0 diff tick --out flux | git apply", "Apply it"),

  async run(args) {
    const migration = await readMigration(args);
    const out = outputFolder(migration);
    const outcomes = await convertAll(migration);
    const plan = planOutput(out, migration, outcomes);
    const changes = plan.filter(({ state }) => state !== "fresh" && state !== "foreign");
    const render = args.stat ? diffStat : unifiedDiff;
    if (changes.length > 0)
      process.stdout.write(
        render(
          changes.map((file) => changeTo(out, file)),
          colorsFor(process.stdout),
        ),
      );

    const guarded = plan.filter(({ state }) => ["foreign", "edited", "orphaned"].includes(state));
    tellComplaints(complaintsAbout(out, guarded));
    const taskless = outcomes.filter(({ tasks }) => tasks.length === 0).length;
    if (taskless > 0)
      tell(`${counted(taskless, "script gives", "scripts give")} no task; \`tick2flux check\` says why.`);
    if (plan.every(({ state }) => state === "fresh")) tell(`${out} is up to date.`);
    return conclude(migration.problems, Boolean(args.exitCode) && changes.length > 0);
  },
});
