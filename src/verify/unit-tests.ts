/** Runs one test of a test file. Only the tasks take part. */
import { formatGoDuration } from "../parse/duration.ts";
import type { Point } from "../runtime/index.ts";
import { sameText } from "./compare.ts";
import { START } from "./data/trial.ts";
import { loadTasks, longestGap, runOn, type SeenEvent } from "./run.ts";
import type { UnitTest } from "./test-file.ts";
import { afterError } from "./verify.ts";

export interface TestResult {
  readonly name: string;
  /** Absent if it passed. */
  readonly failure?: string;
}

function failureOf({ alerts }: UnitTest, events: readonly SeenEvent[]): string | undefined {
  const left = events.toSorted((a, b) => Number(a.time - b.time));
  const describe = ({ time, level, id, message }: SeenEvent): string =>
    `${level} at ${formatGoDuration(time - START)} for ${id}: ${message}`;
  for (const { at, level, id, message } of alerts) {
    const index = left.findIndex(
      (event) =>
        event.time === START + at &&
        event.level === level &&
        (id ?? event.id) === event.id &&
        sameText(message ?? event.message, event.message),
    );
    if (index >= 0) left.splice(index, 1);
    else
      return `Expected ${level} at ${formatGoDuration(at)}${id ? ` for ${id}` : ""}. ${left[0] ? `The next event is ${describe(left[0])}` : "There was no such event."}`;
  }
  return left[0] && `Did not expect ${describe(left[0])}`;
}

function pointsOf(test: UnitTest, defaultBucket: string): Point[] {
  return test.series.flatMap(({ series, values, bucket = defaultBucket }) => {
    const [field = ""] = Object.keys(series.fields);
    return values.flatMap((value, index) => {
      const time = START + BigInt(index) * test.interval;
      return value === undefined ? [] : { ...series, bucket, fields: { [field]: value }, time };
    });
  });
}

/** `bucket` is for the series that name none. */
export async function runUnitTest(
  test: UnitTest,
  tasks: readonly string[],
  bucket: string,
): Promise<TestResult> {
  const { name } = test;
  if (!tasks.length) return { name, failure: "There is no task to test." };
  const mostValues = Math.max(0, ...test.series.map(({ values }) => values.length));
  const until = START + (test.until ?? BigInt(mostValues) * test.interval);
  try {
    const programs = await loadTasks(tasks);
    const period = { start: START, end: until + longestGap(programs, START) };
    const events = runOn(programs, pointsOf(test, bucket), period).events.filter(({ time }) => time <= until);
    return { name, failure: failureOf(test, events) };
  } catch (error) {
    const { reason, difference } = afterError(error);
    return { name, failure: reason ?? difference?.task };
  }
}
