/** The form of `NAME.test.yaml`: series in a compact notation, and the alerts that they must cause. */
import * as z from "zod";
import { LEVELS } from "../model/index.ts";
import { parseDuration } from "../parse/duration.ts";
import { type FieldValue, readLineProtocol } from "../runtime/index.ts";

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
