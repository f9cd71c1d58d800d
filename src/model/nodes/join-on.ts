/** `join().on()`: a message of a broad group is copied to each message of the narrower groups within it. */
import type { PropsOf } from "../../pipeline/graph.ts";
import { round, YEAR_ONE } from "../go/time.ts";
import { takeWhile } from "../lists.ts";
import { type Data, groupId, groupOf } from "../messages.ts";

interface Arrival {
  readonly data: Data;
  readonly from: number;
  readonly time: bigint;
}

interface Pending {
  readonly broad: Arrival[];
  readonly narrow: Arrival[];
  /** The latest time from each parent. */
  readonly marks: bigint[];
}

type Collect = (data: Data, from: number) => void;

export function matchOn(
  { on, as, tolerance }: PropsOf<"join">,
  collect: Collect,
): { receive: Collect; forget: (id: string) => void } {
  const groups = new Map<string, Pending>();
  const heardFrom = new Set<number>();
  const pair = (narrow: Arrival, broad: Arrival): void => {
    const { tags, dimensions } = groupOf(narrow.data);
    collect(narrow.data, narrow.from);
    collect({ ...broad.data, tags, dimensions }, broad.from);
  };

  const receive: Collect = (data, from) => {
    const arrival = { data, from, time: round(data.time, tolerance) };
    const id = groupId({ ...groupOf(data), dimensions: on });
    const pending = groups.get(id) ?? { broad: [], narrow: [], marks: as.map(() => YEAR_ONE) };
    groups.set(id, pending);
    pending.marks[from] = arrival.time;
    // Kapacitor takes the time of a parent that has sent nothing for "not set yet", and goes on with the next parent's.
    const passed =
      heardFrom.add(from).size < as.length
        ? YEAR_ONE
        : pending.marks.reduce((a, b) => (a === YEAR_ONE || b < a ? b : a));
    for (const alone of takeWhile(pending.narrow, ({ time }) => time < passed))
      collect(alone.data, alone.from);

    if (data.dimensions.length <= on.length) {
      pending.broad.push(arrival);
      for (const narrow of takeWhile(pending.narrow, ({ time }) => time === arrival.time))
        pair(narrow, arrival);
      return;
    }
    const candidates = [
      ...takeWhile(pending.broad, ({ time }) => time < passed),
      ...pending.broad.slice(0, 1),
    ];
    const partners = candidates.filter(({ time }) => time === arrival.time);
    for (const broad of partners) pair(arrival, broad);
    if (partners.length > 0) return;
    if (arrival.time < passed) collect(data, from);
    else pending.narrow.push(arrival);
  };
  return { receive, forget: (id) => groups.delete(id) };
}
