/** The functions of Go's `math` that JavaScript lacks. Those from series and integrals are good to about twelve digits. */

/** The binary exponent. Just below a power of two, `Math.log2` rounds up to it. */
export function logb(x: number): number {
  const guess = Math.floor(Math.log2(Math.abs(x)));
  return 2 ** guess > Math.abs(x) ? guess - 1 : guess;
}

export function erf(x: number): number {
  if (!(Math.abs(x) < 2)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 0;
  for (let n = 0, term = x; n < 60; n++, term *= (2 * x * x) / (2 * n + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

export function erfc(x: number): number {
  if (x < 2) return 1 - erf(x);
  let fraction = x;
  for (let n = 200; n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
}

export function gamma(x: number): number {
  if (x === 0) return 1 / x;
  if (x < 0) return Number.isInteger(x) ? NaN : Math.PI / (Math.sin(Math.PI * x) * gamma(1 - x));
  if (x > 172) return Infinity;
  if (Number.isInteger(x)) return x === 1 ? 1 : (x - 1) * gamma(x - 1);
  if (x < 20) return gamma(x + 1) / x;
  const stirling = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return Math.exp((x - 0.5) * Math.log(x) - x + stirling) * Math.sqrt(2 * Math.PI);
}

/** Tanh-sinh quadrature from zero. */
function integrate(f: (t: number) => number, until: number): number {
  const step = 1 / 256;
  let sum = 0;
  for (let t = -3.5; t <= 3.5; t += step) {
    const u = (Math.PI / 2) * Math.sinh(t);
    sum += (f((until * (1 + Math.tanh(u))) / 2) * Math.cosh(t)) / Math.cosh(u) ** 2;
  }
  return (sum * step * until * Math.PI) / 4;
}

const isFarOut = (order: number, x: number): boolean => x > 30 + order * order;

/** Hankel's expansion, where the integrals swing too fast. */
function farOut(order: number, x: number): { j: number; y: number } {
  let [p, q, term] = [0, 0, 1];
  for (let k = 0; k < 24; k++, term *= (4 * order * order - (2 * k - 1) ** 2) / (8 * k * x)) {
    const sign = k % 4 < 2 ? 1 : -1;
    if (k % 2 === 0) p += sign * term;
    else q += sign * term;
  }
  const shift = ((2 * order + 1) * Math.PI) / 4;
  const cos = Math.cos(x) * Math.cos(shift) + Math.sin(x) * Math.sin(shift);
  const sin = Math.sin(x) * Math.cos(shift) - Math.cos(x) * Math.sin(shift);
  const size = Math.sqrt(2 / (Math.PI * x));
  return { j: size * (p * cos - q * sin), y: size * (p * sin + q * cos) };
}

export function besselJ(order: number, x: number): number {
  if (x === 0) return order === 0 ? 1 : 0;
  if (x < 0 || order < 0)
    return (x < 0 !== order < 0 ? (-1) ** order : 1) * besselJ(Math.abs(order), Math.abs(x));
  if (isFarOut(order, x)) return farOut(order, x).j;
  return integrate((t) => Math.cos(order * t - x * Math.sin(t)), Math.PI) / Math.PI;
}

export function besselY(order: number, x: number): number {
  if (order < 0) return (-1) ** order * besselY(-order, x);
  if (x <= 0) return x === 0 ? -Infinity : NaN;
  if (isFarOut(order, x)) return farOut(order, x).y;
  const wave = integrate((t) => Math.sin(x * Math.sin(t) - order * t), Math.PI);
  const decay = (t: number, sign: number): number => Math.exp(sign * order * t - x * Math.sinh(t));
  const tail = integrate(
    (t) => decay(t, 1) + (-1) ** order * decay(t, -1),
    Math.asinh((800 + 50 * order) / x),
  );
  return (wave - tail) / Math.PI;
}
