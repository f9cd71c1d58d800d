import { round, truncate } from "../go/time.ts";
import { type Grouped, pointOf } from "../messages.ts";
import type { Start } from "./node.ts";

const UNGROUPED: Grouped = { name: "", tags: new Map(), dimensions: [], byName: false };

export const startStats: Start<"stats"> = ({ props: { interval }, observed }, context) => {
  const { clock, emit } = context;
  const counts = context.countsOf(observed);
  // Kapacitor stamps the first tick with the time at which it began to wait for it.
  let began: bigint | undefined = clock.now;
  const tick = (now: bigint): void => {
    const time = round(began ?? now, interval);
    began = undefined;
    const groups = counts.size > 0 ? [...counts.values()] : [{ group: UNGROUPED, emitted: 0n }];
    for (const { group, emitted } of groups) {
      emit(
        pointOf(
          { ...group, name: "stats" },
          { time, tags: group.tags, fields: new Map([["emitted", emitted]]) },
        ),
      );
    }
  };
  clock.repeat(
    (last) => truncate(last, interval) + interval,
    (now) => context.guarded(() => tick(now)),
  );
  return emit;
};
