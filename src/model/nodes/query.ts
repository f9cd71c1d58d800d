import type { Fill } from "../../parse/influxql/tree.ts";
import type { PropsOf } from "../../pipeline/graph.ts";
import { nextCronTime } from "../cron.ts";
import { truncate } from "../go/time.ts";
import { NotModelled } from "../go/values.ts";
import { runSelect } from "../influxql/select.ts";
import { batchOf } from "../messages.ts";
import { attempt, type Start } from "./node.ts";

function fillOf({ fill, query }: PropsOf<"query">): Fill {
  if (fill?.kind === "int" || fill?.kind === "float") return Number(fill.value);
  const named = (["null", "none", "previous", "linear"] as const).find(
    (name) => fill?.kind === "string" && fill.value === name,
  );
  return named ?? query.fill ?? "null";
}

export const startQuery: Start<"query"> = ({ props }, context) => {
  const { clock, emit, period, referee } = context;
  const { tags, time } = props.groupBy;
  if (props.query.into) throw new NotModelled("a query with INTO");

  const run = (now: bigint): void => {
    const stop = now - props.offset;
    const start = stop - props.period;
    const intervals = time && (props.alignGroup ? { every: time.every, offset: start % time.every } : time);
    const request = { select: props.query, now, start, stop, tags, intervals, fill: fillOf(props), referee };
    for (const { name, tags, rows } of attempt(context, () => runSelect(request, context.database)) ?? []) {
      const latest = time && rows.length > 0 ? rows.reduce((a, b) => (b.time > a.time ? b : a)).time : stop;
      emit(batchOf({ name, tags, byName: props.groupByMeasurement }, latest, rows));
    }
  };

  const next = (last: bigint): bigint | undefined =>
    props.cron
      ? nextCronTime(props.cron, context.timeZone, last, period.end)
      : truncate(last, props.every) + props.every;
  const nextInPeriod = (last: bigint): bigint | undefined => {
    const due = next(last > period.start ? last : period.start);
    return due !== undefined && due <= period.end ? due : undefined;
  };
  // The answer takes a moment, so a `stats` tick of the same instant does not count it yet.
  clock.repeat(nextInPeriod, (now) => clock.at(now, () => context.guarded(() => run(now))));
  return emit;
};
