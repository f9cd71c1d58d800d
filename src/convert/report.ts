/** The report of `convert --format json`, which the library returns too. Keys may be added, never changed. */
import { type Verdict, VERDICTS, worstVerdict } from "../diagnostics/diagnostic.ts";
import type { Conversion, ConvertedTask } from "./conversion.ts";
import { sortedSet } from "./paths.ts";

export interface Requirements {
  /** Every bucket that is read or written, system buckets aside. */
  readonly buckets: readonly string[];
  readonly stateBucket: string;
  readonly secrets: readonly string[];
}

export const FAIL_ON = ["approximate", "partial", "failed", "never"] as const;
export type FailOn = (typeof FAIL_ON)[number];

const SYSTEM_BUCKETS = ["_monitoring", "_tasks"];

export const tasksToWrite = (
  { verdict, tasks }: Conversion,
  allowPartial: boolean,
): readonly ConvertedTask[] => (verdict === "partial" && !allowPartial ? [] : tasks);

export function requirementsOf(tasks: readonly ConvertedTask[], stateBucket: string): Requirements {
  const buckets = tasks.flatMap(({ reads, writes }) => [...reads, ...writes]);
  return {
    buckets: sortedSet(buckets.filter((bucket) => !SYSTEM_BUCKETS.includes(bucket))),
    stateBucket,
    secrets: sortedSet(tasks.flatMap(({ secrets }) => secrets)),
  };
}

export const reaches = (verdict: Verdict, failOn: FailOn): boolean =>
  failOn !== "never" && VERDICTS.indexOf(verdict) >= VERDICTS.indexOf(failOn);

/** Accepted warnings keep a script `approximate`, since it still differs, but they fail no run. */
export function failsOn({ diagnostics }: Conversion, failOn: FailOn): boolean {
  const open = diagnostics.filter(({ accepted }) => accepted === undefined);
  return reaches(worstVerdict(open.map(({ verdict }) => verdict)), failOn);
}
