/** The programs in programs/. A line `// ---` starts another run on the same buckets. */
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { ComparableTable } from "./tables.ts";

export interface Program {
  readonly name: string;
  readonly runs: readonly string[];
  /** The file of the real server's answers, which `npm run conformance -- programs --record` writes. */
  readonly recording: string;
}

export interface RecordedRun {
  readonly outcome: ComparableTable[] | string;
  readonly sent: string[];
}

const FOLDER = fileURLToPath(new URL("programs/", import.meta.url));
const IMPORT = /^import .*\n/gm;

export const DATA = readFileSync(`${FOLDER}data.lp`, "utf8");

export const PROGRAMS: Program[] = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".flux"))
  .map((file) => {
    const text = readFileSync(FOLDER + file, "utf8");
    // The imports hold for every run.
    const imports = (text.match(IMPORT) ?? []).join("");
    const name = file.replace(/\.flux$/, "");
    const runs = text
      .replace(IMPORT, "")
      .split("// ---\n")
      .map((run) => imports + run);
    return { name, runs, recording: `${FOLDER}${name}.influxdb.json` };
  });
