/** For a threshold that no steady value meets, such as one on a change or a spread: finds by halving the step that just crosses it. */
import type { Trial } from "./trial.ts";

const USUAL = 100;
const STEPS_TO = [0, USUAL, 2 * USUAL, 10 * USUAL, 10_000 * USUAL];
const MOST_EDGES = 4;
const NEARNESS = 1e-6;

const alertsIn = (trials: readonly Trial[]): string =>
  trials
    .flatMap(({ expected }) => expected.events.map(({ node, level }) => `${node.name} ${level}`))
    .filter((each, index, all) => all.indexOf(each) === index)
    .sort()
    .join();

/** `stepping` replays a series that goes from one value to another. */
export function atEdges(stepping: (from: number, to: number) => Trial[]): Trial[] {
  const at = (value: number) => ({ value, alerts: alertsIn(stepping(USUAL, value)) });
  const edges: number[] = [];

  function search(low: ReturnType<typeof at>, high: ReturnType<typeof at>): void {
    if (low.alerts === high.alerts || edges.length === MOST_EDGES) return;
    const value = (low.value + high.value) / 2;
    if (high.value - low.value < NEARNESS * Math.max(value, 1)) return void edges.push(value);
    const middle = at(value);
    search(low, middle);
    search(middle, high);
  }

  const marks = STEPS_TO.map(at);
  marks.slice(1).forEach((high, index) => search(marks[index]!, high));
  const beside = (edge: number, side: number): number =>
    Number((edge + 2 * side * NEARNESS * Math.max(edge, 1)).toPrecision(9));
  return edges.flatMap((edge) => [-1, 1].flatMap((side) => stepping(USUAL, beside(edge, side))));
}
