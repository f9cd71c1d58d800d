/** The measurements that generated scripts read, and points for them. */
import type { Field } from "./flow.ts";
import type { Random } from "./random.ts";
import { SLOW_MEASUREMENT, type StoredField, UNTIDY } from "./untidy-data.ts";

export const MEASUREMENTS = {
  cpu: [
    { name: "usage", type: "float", typical: 60 },
    { name: "load", type: "float", typical: 4 },
    { name: "procs", type: "int", typical: 200 },
  ],
  web: [
    { name: "latency", type: "float", typical: 250 },
    { name: "errors", type: "int", typical: 6 },
    { name: "requests", type: "int", typical: 900 },
    { name: "status", type: "string", typical: 0 },
    { name: "cached", type: "bool", typical: 0 },
  ],
} as const satisfies Record<string, readonly Field[]>;

const SERIES = [
  { host: "db-1", region: "east" },
  { host: "web-1", region: "east" },
  { host: "web-2", region: "west" },
];

export const TAGS = ["host", "region"] as const;
export const STATUSES = ["ok", "slow", "down"];
export const valuesOf = (tag: string): string[] =>
  SERIES.map((series) => (tag === "region" ? series.region : series.host));

const SECOND = 1_000_000_000n;
const STEP_SECONDS = 20;
export const START = BigInt(Date.UTC(2026, 0, 5) / 1000) * SECOND;
const MINUTES = 22;
export const END = START + BigInt(MINUTES * 60) * SECOND;

const at = (minutes: number): string =>
  new Date(Number(START / 1_000_000n) + minutes * 60_000).toISOString().replace(".000", "");

/** Stays near one level for a few points, then moves to another. */
function signal({ type, typical, from }: StoredField, random: Random): () => string {
  let [level, total] = [1, from];
  return () => {
    if (total !== undefined) return `${(total += BigInt(random.between(0, 999)))}i`;
    if (random.chance(0.25)) level = random.pick([0, 0.4, 0.8, 1, 1.3, 1.7]);
    if (type === "bool") return String(level >= 1);
    if (type === "string") return `"${STATUSES[level > 1.5 ? 2 : level > 1 ? 1 : 0]}"`;
    const value = typical * (level + random.fraction() / 5);
    return type === "int" ? `${Math.round(value)}i` : value.toFixed(3);
  };
}

/**
 * Line protocol in the format of the cases. The first series has points on the minute, and the others a little later.
 * Some data is `ragged`: a series appears late, another falls silent for a while, and points lack fields.
 * In some that is `uneven`, the first series has no host and the second no region. What is `untidy` has more measurements.
 */
export function randomData(random: Random, ragged: boolean, uneven: boolean, untidy: boolean): string {
  const lines: { time: bigint; line: string }[] = [];
  const measurements: Record<string, readonly StoredField[]> = { ...MEASUREMENTS, ...(untidy && UNTIDY) };
  // Points of one time arrive in the order of their series.
  for (const measurement of Object.keys(measurements).sort()) {
    const [lag, step] = measurement === SLOW_MEASUREMENT ? [2, 3 * STEP_SECONDS] : [0, STEP_SECONDS];
    for (const [index, { host, region }] of SERIES.entries()) {
      const tags = [`host=${host}`, `region=${region}`].filter((_tag, place) => !uneven || place !== index);
      const signals = measurements[measurement]!.map((field) => ({ ...field, next: signal(field, random) }));
      for (let second = index * 5 + lag; second < (MINUTES + 1) * 60; second += step) {
        const absent = (index === 2 && second < 250) || (index === 0 && second >= 480 && second < 720);
        const lacking = ragged && random.chance(0.06) ? random.pick(signals) : undefined;
        const values = signals
          .filter((each) => each !== lacking && (!each.share || random.chance(each.share)))
          .map(({ name, next }) => `${name}=${next()}`);
        const time = START + BigInt(second) * SECOND;
        if (values.length && !(ragged && absent))
          lines.push({ time, line: `${measurement},${tags.join()} ${values.join()} ${time}` });
      }
    }
  }
  const header = [
    `# start: ${at(0)}`,
    `# end: ${at(MINUTES)}`,
    `# compare-after: ${at(2)}`,
    `# compare-until: ${at(MINUTES - 6)}`,
    "# poll: 60s",
  ];
  return [...header, ...lines.sort((a, b) => Number(a.time - b.time)).map(({ line }) => line), ""].join("\n");
}
