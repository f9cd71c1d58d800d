/** For a threshold that no steady value meets, such as one on a change or a spread: finds by halving the step that just crosses it. */
import type { PlainPoint } from "../../model/index.ts";
import type { Pins, Watched } from "./pins.ts";
import type { Threshold } from "./wishes.ts";

const USUAL = 100;
const STEPS_TO = [0, USUAL, 2 * USUAL, 10 * USUAL, 10_000 * USUAL];

/** What comes before the step. A deviation needs values that already vary. */
const APPROACHES = [[USUAL], [USUAL, 2 * USUAL]];

/** As shares of the value. */
const NEARNESS = 1e-6;
const LAST_DIGIT = Number.EPSILON;

/** `through` gives the points of a series that holds these values in turn. */
export function pinByHalving(
  pins: Pins,
  threshold: Threshold,
  through: (values: number[]) => PlainPoint[],
): void {
  const isBracketed = (): boolean => pins.isPinned(threshold, "below") && pins.isPinned(threshold, "above");

  function search(approach: readonly number[], from: number, to: number): void {
    const at = (value: number): Watched => pins.watch(through([...approach, value]));
    const timesHeld = ({ sightings }: Watched): number | undefined => sightings.get(threshold)?.timesHeld;
    const atStart = timesHeld(at(from));
    if (timesHeld(at(to)) === atStart) return;
    let [low, high] = [from, to];
    const isWider = (share: number): boolean => high - low > share * Math.max(high, 1);
    const halve = (): Watched => {
      const middle = (low + high) / 2;
      const watched = at(middle);
      if (timesHeld(watched) === atStart) low = middle;
      else high = middle;
      return watched;
    };

    while (isWider(NEARNESS)) halve();
    const margin = NEARNESS * Math.max(high, 1);
    for (const value of [low - margin, high + margin]) pins.offer(at(Number(value.toPrecision(9))));
    // A round value is better, since every way to sum it gives the same.
    if (!pins.isPinned(threshold, "on")) pins.offer(at(Number(high.toPrecision(5))), ["on"]);
    while (isBracketed() && !pins.isPinned(threshold, "on") && isWider(LAST_DIGIT)) {
      const { trial, sightings } = halve();
      pins.offer({ trial: { ...trial, hangsOnRounding: true }, sightings }, ["on"]);
    }
  }

  for (const approach of APPROACHES)
    for (const [index, to] of STEPS_TO.slice(1).entries())
      if (pins.loose.includes(threshold)) search(approach, STEPS_TO[index]!, to);
}
