import { AS_IN_JAVASCRIPT } from "../../numeric/shared-functions.ts";
import { besselJ, besselY, erf, erfc, gamma, logb } from "../../numeric/special-functions.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { power } from "../values/operators.ts";
import { MAX_INT, MIN_INT, UInt } from "../values/value.ts";
import type { Package } from "./package.ts";

const ofOne = (work: (x: number) => number): Builtin => builtin("(x: float) => float", work);
const ofTwo = (work: (x: number, y: number) => number): Builtin =>
  builtin("(x: float, y: float) => float", work);
const isNegative = (x: number): boolean => x < 0 || Object.is(x, -0);
const withSignOf = (x: number, y: number): number => (isNegative(y) ? -Math.abs(x) : Math.abs(x));

export const math: Package = {
  values: {
    ...Object.fromEntries(AS_IN_JAVASCRIPT.map((name) => [name, ofOne(Math[name])])),
    pi: Math.PI,
    e: Math.E,
    sqrt2: Math.SQRT2,
    ln2: Math.LN2,
    ln10: Math.LN10,
    maxfloat: Number.MAX_VALUE,
    maxint: MAX_INT,
    minint: MIN_INT,
    maxuint: new UInt(-1n),
    erf: ofOne(erf),
    erfc: ofOne(erfc),
    gamma: ofOne(gamma),
    j0: ofOne((x) => besselJ(0, x)),
    j1: ofOne((x) => besselJ(1, x)),
    y0: ofOne((x) => besselY(0, x)),
    y1: ofOne((x) => besselY(1, x)),
    jn: builtin("(n: int, x: float) => float", (n: bigint, x: number) => besselJ(Number(n), x)),
    yn: builtin("(n: int, x: float) => float", (n: bigint, x: number) => besselY(Number(n), x)),
    exp2: ofOne((x) => 2 ** x),
    logb: ofOne(logb),
    round: ofOne((x) => withSignOf(Math.round(Math.abs(x)), x)),
    roundtoeven: ofOne((x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x))),
    pow: ofTwo(power),
    mod: ofTwo((x, y) => x % y),
    mMax: ofTwo(Math.max),
    mMin: ofTwo(Math.min),
    dim: ofTwo((x, y) => Math.max(x - y, 0)),
    copysign: ofTwo(withSignOf),
    atan2: builtin("(y: float, x: float) => float", Math.atan2),
    hypot: builtin("(p: float, q: float) => float", Math.hypot),
    pow10: builtin("(n: int) => float", (n: bigint) => Number(`1e${n}`)),
    NaN: builtin("() => float", () => NaN),
    mInf: builtin("(sign: int) => float", (sign: bigint) => (sign < 0n ? -Infinity : Infinity)),
    isNaN: builtin("(f: float) => bool", Number.isNaN),
    isInf: builtin(
      "(f: float, sign: int) => bool",
      (f: number, sign: bigint) => (sign >= 0n && f === Infinity) || (sign <= 0n && f === -Infinity),
    ),
    signbit: builtin("(x: float) => bool", isNegative),
  },
};
