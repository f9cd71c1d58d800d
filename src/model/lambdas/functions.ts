import { AS_IN_JAVASCRIPT } from "../../numeric/shared-functions.ts";
import { besselJ, besselY, erf, erfc, gamma, logb } from "../../numeric/special-functions.ts";
import { power } from "../go/numbers.ts";
import { wallClock } from "../go/time.ts";
import { CONVERSIONS } from "./conversions.ts";
import { STRING_FUNCTIONS } from "./string-functions.ts";
import { MISSING, type Overload, overload } from "./values.ts";

const ofFloat = (call: (x: number) => number): Overload[] => [overload(["float"], "float", call)];
const ofFloats = (call: (x: number, y: number) => number): Overload[] => [
  overload(["float", "float"], "float", call),
];
const ofOrder = (call: (order: number, x: number) => number): Overload[] => [
  overload(["int", "float"], "float", (order, x) => call(Number(order), x)),
];
const ofDate = (part: (date: Date) => number): Overload[] => [
  overload(["time"], "int", (time) => BigInt(part(wallClock(time)))),
];

export const FUNCTIONS: Readonly<Record<string, readonly Overload[]>> = {
  ...CONVERSIONS,
  ...STRING_FUNCTIONS,
  ...Object.fromEntries(AS_IN_JAVASCRIPT.map((name) => [name, ofFloat(Math[name])])),
  atan2: ofFloats(Math.atan2),
  hypot: ofFloats(Math.hypot),
  max: ofFloats(Math.max),
  min: ofFloats(Math.min),
  mod: ofFloats((x, y) => x % y),
  pow: ofFloats(power),
  pow10: [overload(["int"], "float", (exponent) => Number(`1e${exponent}`))],
  exp2: ofFloat((x) => 2 ** x),
  logb: ofFloat(logb),
  erf: ofFloat(erf),
  erfc: ofFloat(erfc),
  gamma: ofFloat(gamma),
  j0: ofFloat((x) => besselJ(0, x)),
  j1: ofFloat((x) => besselJ(1, x)),
  jn: ofOrder(besselJ),
  y0: ofFloat((x) => besselY(0, x)),
  y1: ofFloat((x) => besselY(1, x)),
  yn: ofOrder(besselY),
  unixNano: [overload(["time"], "int", (time) => time.nanos)],
  minute: ofDate((date) => date.getUTCMinutes()),
  hour: ofDate((date) => date.getUTCHours()),
  weekday: ofDate((date) => date.getUTCDay()),
  day: ofDate((date) => date.getUTCDate()),
  month: ofDate((date) => date.getUTCMonth() + 1),
  year: ofDate((date) => date.getUTCFullYear()),
  isPresent: (["missing", "bool", "string", "int", "float"] as const).map((type) =>
    overload([type], "bool", (value) => value !== MISSING),
  ),
  if: (["float", "int", "string", "bool", "regex", "time", "duration"] as const).map((type) =>
    overload(["bool", type, type], type, (holds, yes, no) => (holds ? yes : no)),
  ),
};

/** One lambda has one of each, so two calls of `count` in it count together. */
export function statefulFunctions(): Record<string, readonly Overload[]> {
  let [calls, seen, mean, squares, lowest, highest] = [0n, 0, 0, 0, Infinity, -Infinity];
  return {
    count: [overload([], "int", () => ++calls)],
    sigma: ofFloat((x) => {
      const delta = x - mean;
      mean += delta / ++seen;
      squares += delta * (x - mean);
      return seen < 2 || squares === 0 ? 0 : Math.abs(x - mean) / Math.sqrt(squares / (seen - 1));
    }),
    spread: ofFloat((x) => {
      if (x < lowest) lowest = x;
      if (x > highest) highest = x;
      return highest - lowest;
    }),
  };
}
