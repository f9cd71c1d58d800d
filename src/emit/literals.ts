/** Spells values as Flux literals. Every piece of a user's text passes through here. */
import { isKeyword } from "../flux/reserved.ts";
import { parseFlux } from "../flux/parser.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\\": "\\\\",
  '"': '\\"',
  "${": "\\${",
};

/** Control characters, and those that break a line or reorder it in an editor. */
const INVISIBLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufeff]/u;

// Flux's scanner takes a `$` together with the next character, even if that opens an escape or a `${`.
const NEEDS_ESCAPE = new RegExp(
  String.raw`\$\{|\$(?=$|[$"\\]|${INVISIBLE.source})|["\\]|${INVISIBLE.source}`,
  "gu",
);

const hexBytes = (text: string): string =>
  Array.from(new TextEncoder().encode(text), (byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");

/** What stands between a string's quotes; `last` if the closing quote comes next. */
export const escapeText = (text: string, last: boolean): string =>
  text.replace(NEEDS_ESCAPE, (found: string, offset: number) =>
    found === "$" && last && offset === text.length - 1 ? found : (ESCAPES[found] ?? hexBytes(found)),
  );

export const stringLiteral = (text: string): string => `"${escapeText(text, true)}"`;

export const isPlainName = (name: string): boolean => /^[A-Za-z_]\w*$/.test(name) && !isKeyword(name);

export const commentLines = (comments: readonly string[] = []): string[] =>
  comments
    .flatMap((comment) => comment.split(/\r\n|[\n\r\u2028\u2029]/))
    .map((line) => line.replace(new RegExp(INVISIBLE, "gu"), (found) => (found === "\t" ? found : "\ufffd")))
    .map((line) => `// ${line}`.trimEnd());

const MOST_ZEROS = 20;

/** Flux has no exponents, so there is none for a number that is not finite or would be mostly zeros. */
export function floatLiteral(value: number): string | undefined {
  if (!Number.isFinite(value)) return undefined;
  const [mantissa = "", exponent = ""] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const whole = Number(exponent) + 1;
  if (Math.abs(whole) > MOST_ZEROS) return undefined;
  const unsigned =
    whole > 0
      ? `${digits.slice(0, whole).padEnd(whole, "0")}.${digits.slice(whole) || "0"}`
      : `0.${"0".repeat(-whole)}${digits}`;
  return value < 0 || Object.is(value, -0) ? `-${unsigned}` : unsigned;
}

const SECOND = 1_000_000_000n;
const UNITS = [
  ["d", 86_400n * SECOND],
  ["h", 3_600n * SECOND],
  ["m", 60n * SECOND],
  ["s", SECOND],
  ["ms", 1_000_000n],
  ["us", 1_000n],
  ["ns", 1n],
] as const;

export function durationLiteral(nanoseconds: bigint, withDays: boolean): string {
  if (nanoseconds < 0n) return `-${durationLiteral(-nanoseconds, withDays)}`;
  let rest = nanoseconds;
  let text = "";
  for (const [unit, size] of UNITS.slice(withDays ? 0 : 1)) {
    if (rest >= size) text += `${rest / size}${unit}`;
    rest %= size;
  }
  return text || "0s";
}

export function timeLiteral(nanoseconds: bigint): string {
  const fraction = ((nanoseconds % SECOND) + SECOND) % SECOND;
  const seconds = new Date(Number((nanoseconds - fraction) / 1_000_000n)).toISOString().slice(0, 19);
  return `${seconds}${`.${String(fraction).padStart(9, "0")}`.replace(/\.?0*$/, "")}Z`;
}

/**
 * There is none for some valid patterns. Flux checks a literal with Rust's regex parser, which refuses some of
 * RE2 (`\Q`, `\_`, a bare `{`); it turns `\x2e` into a wildcard; and it reads past a closing `\\/`.
 */
export function regexLiteral(pattern: string): string | undefined {
  if (pattern === "" || pattern.endsWith("\\") || INVISIBLE.test(pattern)) return undefined;
  const literal = `/${pattern.replace(/\\.|\//g, (found) => (found === "/" ? "\\/" : found))}/`;
  if (/^\^?[\w /:=-]+\$?$/.test(pattern)) return literal;
  const meant = pattern.replace(/\\./g, (found) => (found === "\\/" ? "/" : found));
  const read = parseFlux(literal).body[0]?.expression;
  return read?.value === meant && !read.errors ? literal : undefined;
}
