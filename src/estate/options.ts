/** Reads named options as Kapacitor's decoders do. A table of defaults gives each option's name and type. */

export type Plain = string | number | boolean | null | readonly Plain[] | { readonly [key: string]: Plain };
export type Table = Readonly<Record<string, Plain>>;
export type Path = readonly (string | number)[];

/** Kapacitor's API says only whether a credential is set. `true` stands for one whose value it withheld. */
export type Withholdable<Value = string> = Value | true;

/** Something is wrong in a configuration or handler file. The message never quotes a value, which may be a credential. */
export class EstateFileError extends Error {
  constructor(
    message: string,
    /** Both count from 1. */
    readonly line: number,
    readonly column: number,
  ) {
    super(message);
  }
}

/** Throws an `EstateFileError` at the place that the path leads to. */
export type Fail = (path: Path, message: string) => never;

export const isTable = (value: unknown): value is Table =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const NANOSECONDS: Readonly<Record<string, number>> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  ms: 1e6,
  s: 1e9,
  m: 60e9,
  h: 3600e9,
};
const DURATION_PART = /(\d+\.?\d*|\.\d+)(ns|us|µs|ms|s|m|h)/g;

/** Nanoseconds, or a text such as `1m30s`. */
function durationOf(value: unknown): bigint | undefined {
  if (typeof value === "number") return Number.isInteger(value) ? BigInt(value) : undefined;
  if (typeof value !== "string") return undefined;
  if (value !== "0" && value.replace(DURATION_PART, "") !== "") return undefined;
  return [...value.matchAll(DURATION_PART)].reduce(
    (sum, [, amount, unit = ""]) => sum + BigInt(Math.round(Number(amount) * (NANOSECONDS[unit] ?? 0))),
    0n,
  );
}

const isText = (value: unknown): boolean => typeof value === "string";

/** Lists of texts are the rule; these options hold lists of tables. */
const LISTS_OF_TABLES = new Set(["links", "data-list"]);

/** What an option has to be, if the value is something else. */
function expectation(name: string, fallback: unknown, value: unknown): string | undefined {
  if (typeof fallback === "bigint")
    return durationOf(value) === undefined ? "a duration, such as 5m" : undefined;
  if (Array.isArray(fallback)) {
    const ofTables = LISTS_OF_TABLES.has(name);
    const fits = (item: unknown): boolean =>
      ofTables ? isTable(item) && Object.values(item).every(isText) : isText(item);
    if (Array.isArray(value) && value.every(fits)) return undefined;
    return ofTables ? "a list of tables of texts" : "a list of texts";
  }
  if (isTable(fallback)) {
    if (name === "headers")
      return isTable(value) && Object.values(value).every(isText) ? undefined : "a table of texts";
    return isTable(value) ? undefined : "a table";
  }
  if (typeof value === typeof fallback) return undefined;
  return { string: "a text in quotes", boolean: "true or false" }[typeof fallback as string] ?? "a number";
}

/** Names match in any case. `onUnknown` hears of each option that the defaults lack. */
export function decodeOptions<Options extends object>(
  defaults: Options,
  given: Table,
  fail: Fail,
  onUnknown?: (name: string) => void,
): Options {
  const decoded = new Map<string, unknown>(Object.entries(defaults));
  const names = new Map([...decoded.keys()].map((name) => [name.toLowerCase(), name]));
  for (const [written, value] of Object.entries(given)) {
    const name = names.get(written.toLowerCase());
    if (name === undefined) onUnknown?.(written);
    if (name === undefined || value === null) continue;
    const fallback = decoded.get(name);
    const expected = expectation(name, fallback, value);
    if (expected) fail([written], `${written} must be ${expected}.`);
    decoded.set(name, typeof fallback === "bigint" ? durationOf(value) : value);
  }
  return Object.fromEntries(decoded) as Options;
}
