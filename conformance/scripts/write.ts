/** `npx tsx conformance/scripts/write.ts FOLDER [--count 40] [--first 0] [--no-data]` */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import yargs from "yargs";
import { hideBin } from "yargs/helpers";
import { dataFor, randomScript } from "./script.ts";

const { folder, count, first, data } = yargs(hideBin(process.argv))
  .command("$0 <folder>", "Writes random TICKscripts, each named by its seed")
  .positional("folder", { type: "string", demandOption: true })
  .option("count", { type: "number", default: 40 })
  .option("first", { type: "number", default: 0, describe: "The first seed" })
  .option("data", { type: "boolean", default: true, describe: "Write each script's points beside it" })
  .strict()
  .parseSync();

mkdirSync(folder, { recursive: true });
for (let seed = first; seed < first + count; seed++) {
  const stem = join(folder, `random-${String(seed).padStart(4, "0")}`);
  writeFileSync(`${stem}.tick`, randomScript(seed));
  if (data) writeFileSync(`${stem}.lp`, dataFor(seed));
}
