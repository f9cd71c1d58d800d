/** Verifies every script of a migration: on all cores, unless there is only one or the data is too large to copy to each. */
import { failsOn } from "../../src/convert/report.ts";
import { NOTHING_COMPARED, skipped } from "../../src/verify/verification.ts";
import { type Replayed, type VerifyOptions, verifyScript } from "../../src/verify/verify.ts";
import type { WeatherName } from "../../src/verify/weather.ts";
import { causeOf, CommandError } from "../errors.ts";
import { couriersOf, type Migration, type Outcome } from "../migration.ts";
import { neededCouriers } from "../output/existing.ts";
import { counted, tell } from "../terminal/output.ts";
import { startProgress } from "../terminal/progress.ts";
import type { ItemOf } from "../workers/jobs.ts";
import { runJobs } from "../workers/pool.ts";
import { batchesOf, type DataFlags, withCommas } from "./data.ts";

export interface ReplayFlags extends DataFlags {
  readonly seed?: number;
  readonly weather?: WeatherName;
  /** Whether to take the tasks in the output folder as they stand, and not convert afresh. */
  readonly onDisk?: boolean;
  /** Hears of data that cannot be read for some scripts. The others go on. */
  readonly onProblem?: (problem: CommandError) => void;
}

export interface Verified {
  readonly outcome: Outcome;
  readonly tasks: readonly { readonly path: string; readonly flux: string }[];
  readonly result: Replayed;
  /** It has no task, for a verdict that fails the command. */
  readonly isUnconverted: boolean;
}

const POOL = { itemsPerThread: 4, maxThreads: 8, timeoutSeconds: 300 };
const MOST_POINTS_TO_COPY = 50_000;

const unfinished = (cause: string): Replayed => skipped(`The replay did not finish: ${cause}`);

async function replayed(
  { estate }: Migration,
  items: readonly ItemOf<"verify">[],
  options: VerifyOptions,
): Promise<Replayed[]> {
  const size = options.data?.length ?? 0;
  if (items.length !== 1 && size <= MOST_POINTS_TO_COPY) {
    const { tick: onDone, stop } = startProgress("Verifying", items.length);
    const onFailure = (_item: unknown, cause: string): Replayed => unfinished(cause);
    return runJobs("verify", { estate, options }, items, { ...POOL, onDone, onFailure }).finally(stop);
  }
  if (size > MOST_POINTS_TO_COPY)
    tell(`Replaying ${withCommas(size)} points for ${counted(items.length, "script")}.`);
  const progress = startProgress("Verifying", items.length, "percent");
  const results: Replayed[] = [];
  for (const { source, texts } of items) {
    const onRun = (done: number, total: number): void => progress.reach(results.length + done / total);
    const result = verifyScript(source, texts, estate, { ...options, onRun });
    results.push(await result.catch((error) => unfinished(causeOf(error))));
  }
  progress.stop();
  return results;
}

function withoutTask({ conversion, script, tasks }: Outcome): Replayed {
  if (tasks.length) {
    const difference = { subject: "the script's task", kapacitor: "runs the script", points: [] };
    return { status: "differs", ...NOTHING_COMPARED, difference };
  }
  const error = conversion.diagnostics.find(({ severity }) => severity === "error");
  if (!error) return skipped("It has no task.");
  const line = error.line + (script.origin.linesAbove ?? 0);
  return skipped(`It has no task, because of ${error.code} at line ${line}: ${error.message}`);
}

/** Lines count from the top of the file, as in diagnostics. */
function inFile(result: Replayed, { script: { origin } }: Outcome): Replayed {
  const above = origin.linesAbove ?? 0;
  return {
    ...result,
    neverFiredLines: result.neverFiredLines.map((line) => line + above),
    explanations: result.explanations?.map((each) =>
      each.line ? { ...each, line: each.line + above } : each,
    ),
  };
}

export async function replayAll(
  migration: Migration,
  outcomes: readonly Outcome[],
  { seed = 0, weather, onDisk, onProblem, ...dataFlags }: ReplayFlags,
): Promise<Verified[]> {
  if (!Number.isSafeInteger(seed) || seed < 0) throw new CommandError("--seed takes a whole number, from 0.");
  const stored = ({ conversion }: Outcome) =>
    migration.existing.filter(({ source }) => source === conversion.source);
  const tasks = outcomes.map((outcome) => (onDisk ? stored(outcome) : outcome.tasks));
  const byPath = new Map(
    migration.existing.flatMap((task) => (task.path.endsWith(".flux") ? [[task.path, task]] : [])),
  );
  const couriersFor = (outcome: Outcome) =>
    onDisk
      ? [...neededCouriers(stored(outcome), byPath)].flatMap((path) => byPath.get(path) ?? [])
      : couriersOf([outcome]);
  const results = new Map<number, Replayed>();
  const runnable = new Map([...outcomes.entries()].filter(([place]) => tasks[place]!.length));
  for await (const { places, points, problem } of batchesOf(migration, runnable, dataFlags)) {
    if (problem instanceof CommandError) onProblem?.(problem);
    const items = places.map((place) => ({
      source: outcomes[place]!.script.source,
      texts: [...tasks[place]!, ...couriersFor(outcomes[place]!)].map(({ flux }) => flux),
    }));
    const found = problem
      ? places.map(() => skipped(typeof problem === "string" ? problem : problem.message))
      : await replayed(migration, items, { seed, weather, data: points });
    places.forEach((place, index) => results.set(place, found[index]!));
  }
  return outcomes.map((outcome, place) => ({
    outcome,
    tasks: tasks[place]!,
    result: inFile(results.get(place) ?? withoutTask(outcome), outcome),
    isUnconverted: !runnable.has(place) && failsOn(outcome.conversion, migration.config.failOn ?? "partial"),
  }));
}
