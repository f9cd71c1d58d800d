/** `NAME.test.yaml`: series in a compact notation, and the alerts that they must cause. Only the tasks take part. */
import * as z from "zod";
import { LEVELS } from "../model/index.ts";
import { formatGoDuration, parseDuration } from "../parse/duration.ts";
import { type FieldValue, loadFlux, type Point, readLineProtocol } from "../runtime/index.ts";
import { sameText } from "./compare.ts";
import { START } from "./data/trials.ts";
import { longestGap, runOn, type SeenEvent } from "./run.ts";
import { afterError } from "./verify.ts";

const MOST_VALUES = 100_000;

const duration = z.coerce.string().transform((text, context) => {
  const value = text === "0" ? 0n : parseDuration(text);
  if (value === undefined || value < 0n)
    context.addIssue({ code: "custom", message: "must be a duration, such as 90s" });
  return value ?? 0n;
});

/** `5`, `5i`, `true`, `"up"`; `_` for no point; `5x3` for three of them; `5+2x3` for 5, 7 and 9. */
function valuesOf(word: string): (FieldValue | undefined)[] | undefined {
  const [, item = "", stride, times = "1"] =
    /^("[^"]*"|_|true|false|-?\d+i|-?\d+(?:\.\d+)?)([-+]\d+(?:\.\d+)?)?(?:x(\d+))?$/.exec(word) ?? [];
  if (!item || Number(times) > MOST_VALUES || (stride && !/\d/.test(item))) return undefined;
  return Array.from({ length: Number(times) }, (_, index) => {
    if (item === "_") return undefined;
    if (!/^-?\d/.test(item)) return item.startsWith('"') ? item.slice(1, -1) : item === "true";
    const growth = index * Number(stride ?? 0);
    return item.endsWith("i")
      ? BigInt(item.slice(0, -1)) + BigInt(Math.trunc(growth))
      : Number(item) + growth;
  });
}

const values = z.coerce.string().transform((text, context) =>
  (text.match(/(?:"[^"]*"|\S)+/g) ?? []).flatMap((word) => {
    const found = valuesOf(word);
    if (!found)
      context.addIssue({
        code: "custom",
        message: `has ${word}, which is not a value, \`_\`, or a run such as 5x3 or 5+2x3`,
      });
    return found ?? [];
  }),
);

const series = z.string().transform((text, context) => {
  try {
    return readLineProtocol(`${text}=0 0`, { bucket: "" })[0]!;
  } catch {
    context.addIssue({ code: "custom", message: "must be like `cpu,host=a usage_idle`" });
    return z.NEVER;
  }
});

export const TEST_FILE = z.strictObject({
  version: z.literal(1).optional(),
  tests: z.array(
    z.strictObject({
      name: z.string(),
      interval: duration.refine((value) => value > 0n, "must be above zero"),
      /** How long the test lasts, if that is longer than its series. */
      until: duration.optional(),
      series: z.array(z.strictObject({ bucket: z.string().optional(), series, values })),
      alerts: z.array(
        z.strictObject({
          at: duration,
          level: z.enum(LEVELS),
          id: z.string().optional(),
          message: z.string().optional(),
        }),
      ),
    }),
  ),
});

export type UnitTest = z.infer<typeof TEST_FILE>["tests"][number];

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

/** `bucket` is for the series that name none. */
export async function runUnitTest(
  test: UnitTest,
  tasks: readonly string[],
  bucket: string,
): Promise<TestResult> {
  const points = test.series.flatMap((each) =>
    each.values.flatMap((value, index): Point[] => {
      const [field = ""] = Object.keys(each.series.fields);
      return value === undefined
        ? []
        : [
            {
              ...each.series,
              bucket: each.bucket ?? bucket,
              fields: { [field]: value },
              time: START + BigInt(index) * test.interval,
            },
          ];
    }),
  );
  const until =
    START +
    (test.until ?? BigInt(Math.max(0, ...test.series.map((each) => each.values.length))) * test.interval);
  try {
    const programs = [];
    for (const task of tasks) programs.push(await loadFlux(task));
    const { events } = runOn(programs, points, { start: START, end: until + longestGap(programs, START) });
    return {
      name: test.name,
      failure: tasks.length
        ? failureOf(
            test,
            events.filter(({ time }) => time <= until),
          )
        : "There is no task to test.",
    };
  } catch (error) {
    const { reason, difference } = afterError(error);
    return { name: test.name, failure: reason ?? difference?.task };
  }
}
