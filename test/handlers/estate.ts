/** Converts a small estate with the command, and runs its tasks on the bundled runtime. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readLineProtocol, runTasks, Store, type Surroundings } from "../../src/runtime/index.ts";
import { loadTasks } from "../../src/verify/run.ts";
import { folderWith, runIn } from "../cli/command-line.ts";

export const START = 1_700_000_010n * 1_000_000_000n;
export const at = (seconds: number): bigint => START + BigInt(seconds * 1000) * 1_000_000n;
export const timeAt = (seconds: number): string => new Date(Number(at(seconds) / 1_000_000n)).toISOString();

interface Report {
  readonly scripts: { verdict: string; diagnostics: { code: string }[] }[];
  readonly couriers: string[];
  readonly requires: { secrets: string[] };
}

/** `tasks` has the couriers too. */
export async function convertEstate(files: Record<string, string>, ...flags: string[]) {
  const folder = folderWith(files);
  const conf = "kapacitor.conf" in files ? ["--kapacitor-conf", "kapacitor.conf"] : [];
  const options = ["--out", "flux", "--dbrp", "telegraf.autogen", "--format", "json", ...conf, ...flags];
  const { status, stdout, stderr } = await runIn(folder, "convert", ".", ...options);
  if (status !== 0) throw new Error(stdout + stderr);
  const tasks = readdirSync(join(folder, "flux"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".flux"))
    .map((path) => readFileSync(join(folder, "flux", path), "utf8"));
  return { folder, tasks, report: JSON.parse(stdout) as Report };
}

/** The requests of the first two minutes. */
export async function requestsOnRuntime(tasks: string[], data: string, secrets?: Surroundings["secrets"]) {
  const programs = await loadTasks(tasks);
  const points = readLineProtocol(data, { bucket: "telegraf/autogen" });
  const runs = runTasks(programs, { store: new Store(), start: START, stop: at(120), points, secrets });
  const error = runs.find((run) => run.error)?.error;
  if (error) throw error;
  return runs.flatMap(({ requests }) => requests);
}
