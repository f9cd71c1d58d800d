import { auditOf } from "../audit/audit.ts";
import { sectionsOf } from "../audit/sections.ts";
import { defineCommand } from "../command.ts";
import { FAIL_ON_FLAG, formatFlag, withConversionFlags } from "../config/flags.ts";
import { reportFailure } from "../formats/json.ts";
import { convertAll, readMigration } from "../migration.ts";
import { sameConversion } from "../terminal/hints.ts";
import { colorsFor, print, printJson } from "../terminal/output.ts";
import { asMarkdown, asText } from "../terminal/sections.ts";
import { conclude, tooLow } from "../terminal/summary.ts";

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({ format: formatFlag(["text", "markdown", "json"] as const), "fail-on": FAIL_ON_FLAG })
      .example("$0 audit /etc/kapacitor/load --kapacitor-conf /etc/kapacitor/kapacitor.conf", "")
      .example("$0 audit tick --format markdown > audit.md", ""),

  async run(args) {
    const migration = await readMigration(args).catch((error) => reportFailure(args.format, error));
    const outcomes = await convertAll(migration);
    const audit = auditOf(migration, outcomes);
    const { format } = migration.config;
    const sections = sectionsOf(audit, (command, out) =>
      sameConversion(command, args, { out: command === "convert" && migration.config.out ? undefined : out }),
    );
    if (format === "json") printJson(audit);
    else if (format === "markdown") print(asMarkdown("Migration audit", sections));
    else print(asText(sections, colorsFor(process.stdout)));
    return conclude(migration.problems, tooLow(migration, outcomes).length > 0);
  },
});
