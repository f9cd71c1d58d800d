/** Verifies every script of a migration, on all cores. */
import { skipped } from "../../src/verify/verification.ts";
import type { Replayed } from "../../src/verify/verify.ts";
import type { WeatherName } from "../../src/verify/weather.ts";
import { CommandError } from "../errors.ts";
import { readDataFile } from "../files/data.ts";
import { couriersOf, type Migration, type Outcome } from "../migration.ts";
import { neededCouriers } from "../output/existing.ts";
import { startProgress } from "../terminal/progress.ts";
import { runJobs } from "../workers/pool.ts";

export interface ReplayFlags {
  readonly seed?: number;
  readonly data?: string;
  readonly weather?: WeatherName;
  /** Whether to take the tasks in the output folder as they stand, and not convert afresh. */
  readonly onDisk?: boolean;
}

export interface Verified {
  readonly outcome: Outcome;
  readonly tasks: readonly { readonly path: string; readonly flux: string }[];
  readonly result: Replayed;
}

const POOL = { itemsPerThread: 4, maxThreads: 8, timeoutSeconds: 300 };

function dataOf({ estate }: Migration, path: string | undefined) {
  if (path === undefined) return undefined;
  const [dbrp] = estate.settings.dbrps;
  const points = readDataFile(path, dbrp ? `${dbrp.database}/${dbrp.retentionPolicy}` : "");
  if (!points.length) throw new CommandError(`${path} has no points.`);
  return points;
}

export async function replayAll(
  migration: Migration,
  outcomes: readonly Outcome[],
  { seed = 0, data, weather, onDisk }: ReplayFlags,
): Promise<Verified[]> {
  if (!Number.isSafeInteger(seed) || seed < 0) throw new CommandError("--seed takes a whole number, from 0.");
  const options = { seed, weather, data: dataOf(migration, data) };
  const subjects = outcomes.map((outcome) => ({
    outcome,
    tasks: onDisk
      ? migration.existing.filter(({ source }) => source === outcome.conversion.source)
      : outcome.tasks,
  }));
  const byPath = new Map(migration.existing.map((task) => [task.path, task]));
  function couriersOnDisk({ conversion }: Outcome) {
    const own = migration.existing.filter(({ source }) => source === conversion.source);
    return [...neededCouriers(own, byPath)].flatMap((path) => byPath.get(path) ?? []);
  }
  const items = subjects.map(({ outcome, tasks }) => ({
    source: outcome.script.source,
    tasks: [...tasks, ...(onDisk ? couriersOnDisk(outcome) : couriersOf([outcome]))].map(({ flux }) => flux),
  }));
  const progress = startProgress("Verifying", items.length);
  const pool = {
    ...POOL,
    onDone: progress.tick,
    onFailure: (_item: unknown, cause: string): Replayed => skipped(`The replay did not finish: ${cause}`),
  };
  const results = await runJobs("verify", { estate: migration.estate, options }, items, pool).finally(
    progress.stop,
  );

  return subjects.map((subject, index) => {
    const isMissing = !subject.tasks.length && subject.outcome.tasks.length > 0;
    const difference = { subject: "the script's task", kapacitor: "runs the script", points: [] };
    return {
      ...subject,
      result: isMissing
        ? { ...results[index]!, status: "differs", reason: undefined, difference }
        : results[index]!,
    };
  });
}
