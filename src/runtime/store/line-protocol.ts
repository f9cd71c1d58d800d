/** Line protocol, with the context lines of `influx_inspect export`. */
import { parseFloat64 } from "../values/convert.ts";
import { formatFloat } from "../values/format.ts";
import { int64, MAX_INT } from "../values/value.ts";
import type { FieldValue, Point } from "./point.ts";
import { likelyPrecision, type Precision, PRECISIONS } from "./precision.ts";

export class LineProtocolError extends Error {
  override readonly name = "LineProtocolError";

  constructor(
    message: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(message);
  }
}

export interface ReadOptions {
  /** For the lines before any `# CONTEXT-DATABASE:`, which are an error without it. */
  readonly bucket?: string | undefined;
  /** For the lines with no timestamp, which are an error without it. */
  readonly now?: bigint | undefined;
  /** The unit of the timestamps, by default nanoseconds. `auto` takes the one that puts the first in this century. */
  readonly precision?: Precision | "auto" | undefined;
  /** Hears of a guess other than nanoseconds. */
  readonly onGuess?: (precision: Precision) => void;
}

const BLANKS = /[ \t\r]*/y;
const REST_OF_LINE = /[^\n]*/y;
const MEASUREMENT = /[^\\, \n]*(?:\\[^\n]?[^\\, \n]*)*/y;
const SERIES = /[^\\ \n]*(?:\\[^\n]?[^\\ \n]*)*/y;
const NAME = /[^\\,= \n]*(?:\\[^\n]?[^\\,= \n]*)*/y;
const WORD = /[^, \t\r\n]*/y;
const CONTEXT = /^# CONTEXT-(DATABASE|RETENTION-POLICY):(.*)/;
const BOOLEAN = /^(?:(t|T|true|True|TRUE)|f|F|false|False|FALSE)$/;

const unescaped = (text: string, escape: RegExp): string =>
  text.includes("\\") ? text.replace(escape, "$1") : text;
const shown = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

/** Plain assignment would lose a key called `__proto__`. */
function put<T>(into: Record<string, T>, key: string, value: T): void {
  if (key === "__proto__")
    Object.defineProperty(into, key, { value, enumerable: true, configurable: true, writable: true });
  else into[key] = value;
}

class Reader {
  private at = 0;
  private bucket: string | undefined;
  private database: string | undefined;
  private inDefinitions = false;
  private precision: Precision | undefined;
  /** The points of a series share its names, which saves most of a large file's memory. */
  private readonly series = new Map<string, Pick<Point, "measurement" | "tags">>();

  constructor(
    private readonly text: string,
    private readonly options: ReadOptions,
  ) {
    this.bucket = options.bucket;
    this.precision = options.precision === "auto" ? undefined : (options.precision ?? "ns");
  }

  points(): Point[] {
    const points: Point[] = [];
    for (this.skip("\uFEFF"); this.take(BLANKS), this.at < this.text.length; this.at++) {
      if (this.inDefinitions || this.text[this.at] === "#") this.comment(this.take(REST_OF_LINE).trimEnd());
      else if (this.text[this.at] !== "\n") points.push(this.point());
    }
    return points;
  }

  /** An export opens with statements between `# DDL` and `# DML`. */
  private comment(line: string): void {
    if (line === "# DDL" || line === "# DML") this.inDefinitions = line === "# DDL";
    const [, what, name] = CONTEXT.exec(line) ?? [];
    if (what === undefined) return;
    this.inDefinitions = false;
    if (what === "DATABASE") this.database = name!.trim();
    if (this.database === undefined) return;
    const policy = (what === "RETENTION-POLICY" && name!.trim()) || "autogen";
    this.bucket = `${this.database}/${policy}`;
  }

  private seriesKey(): Pick<Point, "measurement" | "tags"> {
    const start = this.at;
    const text = this.take(SERIES);
    const known = this.series.get(text);
    if (known) return known;
    this.at = start;
    const measurement = unescaped(this.take(MEASUREMENT), /\\([, ])/g) || this.refuse("missing measurement");
    const tags: Record<string, string> = {};
    while (this.skip(",")) {
      const keyStart = this.at;
      const key = this.key("tag");
      if (Object.hasOwn(tags, key)) this.refuse(`the tag ${shown(key)} is given twice`, keyStart);
      put(tags, key, this.name() || this.refuse(`missing value for the tag ${shown(key)}`));
    }
    if (this.at === start + text.length) this.series.set(text, { measurement, tags });
    return { measurement, tags };
  }

  private point(): Point {
    const start = this.at;
    const { measurement, tags } = this.seriesKey();
    if (!this.take(BLANKS)) this.refuse("expected a space and then the fields");
    const fields: Record<string, FieldValue> = {};
    do put(fields, this.key("field"), this.field());
    while (this.skip(","));
    const time = this.time();
    const bucket =
      this.bucket ?? this.refuse('no "# CONTEXT-DATABASE:" line says where this point belongs', start);
    return { bucket, measurement, tags, fields, time };
  }

  private name(): string {
    return unescaped(this.take(NAME), /\\([,= ])/g);
  }

  private key(kind: string): string {
    const key = this.name() || this.refuse(`missing ${kind} key`);
    return this.skip("=") ? key : this.refuse(`expected "=" after the ${kind} key ${shown(key)}`);
  }

  private field(): FieldValue {
    const start = this.at;
    if (this.skip('"')) {
      while (!this.skip('"')) {
        if (this.at >= this.text.length) this.refuse("this string has no closing quote", start);
        this.at += this.text[this.at] === "\\" ? 2 : 1;
      }
      return unescaped(this.text.slice(start + 1, this.at - 1), /\\(["\\])/g);
    }
    const word = this.take(WORD);
    if (/^(-?\d+i|\d+u)$/.test(word)) {
      const [value, signed] = [BigInt(word.slice(0, -1)), word.endsWith("i")];
      if (signed ? int64(value) !== value : value >= 2n ** 64n)
        this.refuse(`${shown(word)} does not fit in 64 bits`, start);
      return signed ? value : { uint: value };
    }
    const value = /^-?[\d.][\d.eE+-]*$/.test(word) ? parseFloat64(word) : undefined;
    if (value !== undefined) return value;
    const boolean =
      BOOLEAN.exec(word) ??
      this.refuse(`${shown(word)} is not a number, a boolean or a quoted string`, start);
    return boolean[1] !== undefined;
  }

  private time(): bigint {
    const spaced = this.take(BLANKS);
    const start = this.at;
    const word = this.take(REST_OF_LINE).trimEnd();
    if (word === "") return this.options.now ?? this.refuse("missing timestamp", start);
    if (!spaced || !/^-?\d+$/.test(word)) this.refuse(`${shown(word)} is not a timestamp`, start);
    const time = BigInt(word) * PRECISIONS[this.precisionFor(BigInt(word), start)];
    return -MAX_INT < time && time < MAX_INT ? time : this.refuse("the timestamp is out of range", start);
  }

  private precisionFor(stamp: bigint, at: number): Precision {
    if (this.options.precision !== "auto") return this.precision!;
    const likely = likelyPrecision(stamp);
    if (!this.precision && likely && likely !== "ns") this.options.onGuess?.(likely);
    this.precision ??= likely ?? "ns";
    if (!likely || likely === this.precision) return this.precision;
    return this.refuse(`this timestamp looks like ${likely}, and those above it like ${this.precision}`, at);
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.test(this.text) ? this.text.slice(this.at, (this.at = pattern.lastIndex)) : "";
  }

  private skip(character: string): boolean {
    return this.text[this.at] === character && ++this.at > 0;
  }

  private refuse(message: string, at = this.at): never {
    const lines = this.text.slice(0, at).split("\n");
    throw new LineProtocolError(message, lines.length, lines.at(-1)!.length + 1);
  }
}

export const readLineProtocol = (text: string, options: ReadOptions = {}): Point[] =>
  new Reader(text, options).points();

function fieldText(value: FieldValue): string {
  if (typeof value === "string") return `"${value.replace(/["\\]/g, "\\$&")}"`;
  if (typeof value === "number") return formatFloat(value);
  if (typeof value === "object") return `${value.uint}u`;
  return typeof value === "bigint" ? `${value}i` : String(value);
}

/** One line, without its end. The bucket is not part of it. */
export function writeLineProtocol({ measurement, tags, fields, time }: Point): string {
  const name = (text: string): string => text.replace(/[,= ]/g, "\\$&");
  const pairs = <T>(from: Readonly<Record<string, T>>, text: (value: T) => string): string[] =>
    Object.keys(from)
      .sort()
      .map((key) => `${name(key)}=${text(from[key]!)}`);
  const series = [measurement.replace(/[, ]/g, "\\$&"), ...pairs(tags, name)].join(",");
  return `${series} ${pairs(fields, fieldText).join(",")} ${time}`;
}
