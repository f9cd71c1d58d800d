import { formatFloat, parseBool, parseFloat, parseInt, toInt, wrap } from "../go/numbers.ts";
import { DAY, Duration, HOUR, MILLISECOND, MINUTE, SECOND } from "../go/time.ts";
import { raise } from "../go/values.ts";
import { type Overload, overload } from "./values.ts";

const UNITS = new Map([
  ["w", 7n * DAY],
  ["d", DAY],
  ["h", HOUR],
  ["m", MINUTE],
  ["s", SECOND],
  ["ms", MILLISECOND],
  ["u", 1000n],
  ["µ", 1000n],
  ["ns", 1n],
]);

const cannotConvert = (value: string | number | bigint, type: string): never =>
  raise(`cannot convert ${value} to ${type}`);

/** As InfluxQL writes one: in the largest unit that divides it. */
function inOneUnit({ nanos }: Duration): string {
  const [name, size] = [...UNITS].find(([, unit]) => nanos % unit === 0n) ?? ["ns", 1n];
  return nanos === 0n ? "0s" : `${nanos / size}${name}`;
}

function parseDuration(text: string): Duration {
  if (!/^-?(\d+(ns|ms|[uµsmhdw]))+$/.test(text)) cannotConvert(text, "duration");
  const parts = [...text.matchAll(/(\d+)(\D+)/g)];
  const nanos = parts.reduce(
    (sum, [, count = "", unit = ""]) => sum + BigInt(count) * (UNITS.get(unit) ?? 0n),
    0n,
  );
  return new Duration(text.startsWith("-") ? -nanos : nanos);
}

const zeroOrOne = (value: number): boolean => value === 1 || (value !== 0 && cannotConvert(value, "bool"));

function humanBytes(size: bigint): string {
  const bytes = Number(BigInt.asUintN(64, size));
  if (bytes < 10) return `${bytes} B`;
  const thousands = Math.floor(Math.log(bytes) / Math.log(1000));
  const scaled = Math.floor((bytes / 1000 ** thousands) * 10 + 0.5) / 10;
  return `${formatFloat(scaled, "f", scaled < 10 ? 1 : 0)} ${["", ..."kMGTPE"][thousands]}B`;
}

export const CONVERSIONS: Readonly<Record<string, readonly Overload[]>> = {
  bool: [
    overload(["bool"], "bool", (value) => value),
    overload(["string"], "bool", (text) => parseBool(text) ?? cannotConvert(text, "bool")),
    overload(["int"], "bool", (value) => zeroOrOne(Number(value))),
    overload(["float"], "bool", zeroOrOne),
  ],
  int: [
    overload(["int"], "int", (value) => value),
    overload(["float"], "int", toInt),
    overload(["string"], "int", (text) => parseInt(text) ?? cannotConvert(text, "int")),
    overload(["bool"], "int", BigInt),
  ],
  float: [
    overload(["float"], "float", (value) => value),
    overload(["int"], "float", Number),
    overload(["string"], "float", (text) => parseFloat(text) ?? cannotConvert(text, "float")),
    overload(["bool"], "float", Number),
  ],
  string: [
    overload(["string"], "string", String),
    overload(["int"], "string", String),
    overload(["bool"], "string", String),
    overload(["float"], "string", (value) => formatFloat(value, "f")),
    overload(["duration"], "string", inOneUnit),
  ],
  duration: [
    overload(["duration"], "duration", (value) => value),
    overload(["int", "duration"], "duration", (count, unit) => new Duration(wrap(count * unit.nanos))),
    overload(
      ["float", "duration"],
      "duration",
      (count, unit) => new Duration(toInt(count * Number(unit.nanos))),
    ),
    overload(["string", "duration"], "duration", parseDuration),
  ],
  humanBytes: [
    overload(["int"], "string", humanBytes),
    overload(["float"], "string", (size) =>
      humanBytes(size >= 2 ** 63 && size < 2 ** 64 ? BigInt(size) : toInt(size)),
    ),
  ],
};
