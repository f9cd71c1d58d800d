/** Go's `int64`, which holds every int and every duration. */

/** Wraps around, as an overflow does. */
export const toInt64 = (value: bigint): bigint => BigInt.asIntN(64, value);

export const fitsInt64 = (value: bigint): boolean => toInt64(value) === value;

export const floatToInt64 = (value: number): bigint =>
  Number.isFinite(value) ? toInt64(BigInt(Math.trunc(value))) : -(2n ** 63n);
