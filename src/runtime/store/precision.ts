/** Line protocol does not say in which unit its timestamps are. */

export const PRECISIONS = { ns: 1n, us: 1000n, ms: 1_000_000n, s: 1_000_000_000n } as const;
export type Precision = keyof typeof PRECISIONS;

/** From 2001 to 2100, in nanoseconds. */
const [EARLIEST, LATEST] = [10n ** 18n, 41n * 10n ** 17n];

const NAMES = Object.keys(PRECISIONS) as Precision[];

/** The unit that puts a timestamp in this century, if one does. */
export const likelyPrecision = (stamp: bigint): Precision | undefined =>
  NAMES.find((name) => stamp * PRECISIONS[name] >= EARLIEST && stamp * PRECISIONS[name] < LATEST);
