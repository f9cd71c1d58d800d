export const earliest = (times: readonly bigint[]): bigint => times.reduce((a, b) => (a < b ? a : b));

/** 0 for none. */
export const largest = (times: readonly bigint[]): bigint => times.reduce((a, b) => (a > b ? a : b), 0n);
