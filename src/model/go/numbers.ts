/** Go's conversions and printing of numbers. JavaScript's own round a tie away from zero; Go's round it to even. */

export const wrap = (value: bigint): bigint => BigInt.asIntN(64, value);

/** What does not fit becomes the lowest integer, as on amd64. */
export const toInt = (value: number): bigint =>
  Math.abs(value) < 2 ** 63 ? BigInt(Math.trunc(value)) : -(2n ** 63n);

/** A magnitude is `0.digits × 10^point`. Zero has no digits. */
interface Digits {
  readonly digits: string;
  readonly point: number;
}

function shortest(magnitude: number): Digits {
  if (magnitude === 0) return { digits: "", point: 1 };
  const [mantissa = "", exponent] = magnitude.toExponential().split("e");
  return { digits: mantissa.replace(".", ""), point: Number(exponent) + 1 };
}

function exact(magnitude: number): Digits {
  if (magnitude === 0) return shortest(0);
  let halvings = 0;
  for (; !Number.isInteger(magnitude); halvings++) magnitude *= 2;
  const digits = String(BigInt(magnitude) * 5n ** BigInt(halvings));
  return { digits: digits.replace(/0+$/, ""), point: digits.length - halvings };
}

function rounded({ digits, point }: Digits, keep: number): Digits {
  if (keep >= digits.length) return { digits, point };
  if (keep < 0) return shortest(0);
  const [head, tail] = [BigInt(digits.slice(0, keep)), digits.slice(keep)];
  const kept = head + (tail > "5" || (tail === "5" && head % 2n === 1n) ? 1n : 0n);
  if (kept === 0n) return shortest(0);
  return { digits: String(kept).replace(/0+$/, ""), point: point + String(kept).length - keep };
}

function plain({ digits, point }: Digits, decimals: number): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  const fraction = "0".repeat(Math.max(-point, 0)) + digits.slice(Math.max(point, 0));
  return decimals > 0 ? `${whole}.${fraction.padEnd(decimals, "0")}` : whole;
}

function scientific({ digits, point }: Digits, decimals: number): string {
  const exponent = String(Math.abs(point - 1)).padStart(2, "0");
  return `${plain({ digits, point: 1 }, decimals)}e${point < 1 ? "-" : "+"}${exponent}`;
}

/** `strconv.FormatFloat`. With no precision, the fewest digits that read back as the same number. */
export function formatFloat(value: number, style: "e" | "f" | "g", precision?: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "+Inf" : "-Inf";
  if (value < 0 || Object.is(value, -0)) return `-${formatFloat(-value, style, precision)}`;
  const all = precision === undefined ? shortest(value) : exact(value);
  if (style === "f") {
    const decimals = precision ?? Math.max(all.digits.length - all.point, 0);
    return plain(rounded(all, all.point + decimals), decimals);
  }
  if (style === "e") {
    const decimals = precision ?? all.digits.length - 1;
    return scientific(rounded(all, decimals + 1), decimals);
  }
  const kept = precision === undefined ? all : rounded(all, precision || 1);
  const { length } = kept.digits;
  const widest = precision === undefined ? 6 : precision || 1;
  return kept.point < -3 || kept.point > widest
    ? scientific(kept, length - 1)
    : plain(kept, length - kept.point);
}

export function parseFloat(text: string): number | undefined {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return NaN;
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : undefined;
}

export const parseInt = (text: string): bigint | undefined =>
  /^[+-]?\d+$/.test(text) && wrap(BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;

export function parseBool(text: string): boolean | undefined {
  if (["1", "t", "T", "true", "True", "TRUE"].includes(text)) return true;
  return ["0", "f", "F", "false", "False", "FALSE"].includes(text) ? false : undefined;
}

/** `math.Pow`. A whole power is built by squaring, and an optimiser's path depends on its last digit. */
export function power(base: number, exponent: number): number {
  if (base === 1) return 1;
  if (!Number.isInteger(exponent) || Math.abs(exponent) > 1024) return base ** exponent;
  let result = 1;
  for (let rest = Math.abs(exponent), square = base; rest > 0; rest >>= 1, square *= square) {
    if (rest & 1) result *= square;
  }
  return exponent < 0 ? 1 / result : result;
}
