import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { defineCommand } from "../command.ts";
import { type ConversionFlags, OUT_FLAG, overriddenBy, withConversionFlags } from "../config/flags.ts";
import { CONFIG_NAME } from "../config/load.ts";
import { starterConfig, SURVEY_NAME } from "../config/starter.ts";
import { CommandError, EXIT } from "../errors.ts";
import { relativePath } from "../files/walk.ts";
import { writeFileAtomically } from "../files/write.ts";
import { findSources } from "../inputs/sources.ts";
import { convertAll, readMigration } from "../migration.ts";
import { counted, tell } from "../terminal/output.ts";
import { shellWords, tellSteps } from "../terminal/summary.ts";

const confAmong = (paths: readonly string[]): string | undefined =>
  [...paths, "."].map((path) => join(path, "kapacitor.conf")).find((path) => existsSync(path));

/** The current folder's name, in the characters that an estate's may have. */
const estateHere = (): string =>
  basename(process.cwd())
    .replace(/[^\p{L}\p{N}._-]+/gu, "-")
    .slice(0, 64) || "default";

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs, ["."])
      .options({ out: { ...OUT_FLAG, alias: "o" } })
      .describe("config", "The file to write")
      .hide("id")
      .example("$0 init", "Write a configuration for the scripts below this folder")
      .example("$0 init tick --out flux --dbrp telegraf.autogen", "Put these settings in it"),

  async run(args) {
    const file = args.config ?? CONFIG_NAME;
    if (existsSync(file))
      throw new CommandError(`${file} exists already.`, { hint: "Edit it, or move it away first." });
    const flags: ConversionFlags = {
      ...args,
      config: undefined,
      kapacitorConf: args.kapacitorConf ?? confAmong(args.paths),
    };
    const { definitions, problems } = findSources(args.paths);
    if (problems[0]) throw problems[0];
    const outcomes =
      definitions.length > 0 ? await convertAll(await readMigration({ ...flags, withoutSurvey: true })) : [];

    const fromFile = (path: string | undefined) =>
      path && (relativePath(dirname(resolve(file)), resolve(path)) || ".");
    const needsRelay = outcomes.some(({ conversion }) => conversion.uses.relay);
    const given = overriddenBy(flags, {
      estate: estateHere(),
      delivery: "couriers",
      relay: needsRelay || undefined,
    });
    const dbrp = flags.dbrp?.length === 1 ? flags.dbrp[0] : given.dbrp;
    const paths = {
      out: fromFile(flags.out),
      survey: fromFile(flags.survey),
      vars: fromFile(flags.vars),
      kapacitorConf: fromFile(flags.kapacitorConf),
    };
    writeFileAtomically(file, starterConfig({ ...given, dbrp, ...paths }, outcomes));

    tell(`Wrote ${file}, for ${counted(outcomes.length, "script")} of the estate ${given.estate}.`);
    const inputs = shellWords([...args.paths, ...(args.config ? ["--config", args.config] : [])]);
    tellSteps([
      "Read it, and fill in the settings that concern your scripts.",
      Boolean(given.relay) &&
        "Some handlers need `tick2flux relay` to run beside InfluxDB. See docs/relay.md.",
      !flags.survey &&
        `Learn what the data looks like, then set \`survey\` there: tick2flux survey ${inputs} --out ${SURVEY_NAME}`,
      `See what the move needs: tick2flux audit ${inputs}`,
    ]);
    return EXIT.fine;
  },
});
