/** What the benchmarks share. Each is a file here whose default export is a `Benchmark`, listed in run.ts. */

/** A figure is a ratio of two measurements from the same run, so it means the same on any machine. */
export interface Figure {
  readonly name: string;
  readonly ratio: number;
  /** The two measurements, as "210 ms against 38 ms". */
  readonly detail: string;
  readonly atMost?: number;
  readonly atLeast?: number;
}

/** `skipped` says what the machine lacks. */
export type Benchmark = () => AsyncIterable<Figure | { readonly name: string; readonly skipped: string }>;

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

/** The median wall time of `work`, in milliseconds. */
export async function timed(work: () => unknown, repeats = 1): Promise<number> {
  const times: number[] = [];
  while (times.length < repeats) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

export function compared(measured: number, baseline: number, unit = "ms"): Pick<Figure, "ratio" | "detail"> {
  const shown = (value: number) => `${value.toFixed(value < 10 ? 1 : 0)} ${unit}`;
  return { ratio: measured / baseline, detail: `${shown(measured)} against ${shown(baseline)}` };
}
