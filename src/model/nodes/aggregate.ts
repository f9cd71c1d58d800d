/** The InfluxQL functions that reduce a batch, or a stream's points of one time. */
import type { NodeOf } from "../../pipeline/graph.ts";
import { holtWinters } from "../functions/holt-winters.ts";
import {
  extremes,
  isNumeric,
  percentile,
  type Reducer,
  REDUCERS,
  type Result,
  type Sample,
} from "../functions/reducers.ts";
import { batchOf, type Grouped, groupOf, pointOf, type Row, withEntries, without } from "../messages.ts";
import { type Context, perGroup, type Start } from "./node.ts";

export type AggregateKind =
  keyof typeof REDUCERS | "percentile" | "top" | "bottom" | "holtWinters" | "holtWintersWithFit";

const TAKE_ANY_TYPE = ["count", "distinct", "first", "last", "elapsed"];
/** These keep the chosen point's other fields and its tags. */
const SELECTORS = ["first", "last", "min", "max", "percentile"];

/** Reads one field from rows. The first value that the function can take fixes the type. */
export function sampler(
  kind: string,
  field: string,
  { complain }: Context,
): (row: Row) => Sample | undefined {
  let type: string | undefined;
  return (row) => {
    const value = row.fields.get(field);
    const isTextOrBool = typeof value === "string" || typeof value === "boolean";
    if (
      (isNumeric(value) || (isTextOrBool && TAKE_ANY_TYPE.includes(kind))) &&
      typeof value === (type ??= typeof value)
    ) {
      return { time: row.time, value, row };
    }
    return void complain(`"${field}" is missing or has the wrong type`);
  };
}

function reducerOf(node: NodeOf<AggregateKind>): Reducer {
  switch (node.kind) {
    case "percentile":
      return percentile(node.props.percentile);
    case "top":
    case "bottom":
      return extremes(node.kind, Number(node.props.count));
    case "holtWinters":
    case "holtWintersWithFit": {
      const { count, season, interval } = node.props;
      const forecast = {
        ahead: Number(count),
        season: Number(season),
        interval,
        withFit: node.kind === "holtWintersWithFit",
      };
      return (samples) => holtWinters(samples, forecast);
    }
    default:
      return REDUCERS[node.kind];
  }
}

export const startAggregate: Start<AggregateKind> = (node, context) => {
  const { field, as, usePointTimes } = node.props;
  const reduce = reducerOf(node);

  const rowOf = ({ value, time, row }: Result, group: Grouped, ownTime: bigint): Row => {
    const chosen = SELECTORS.includes(node.kind) ? row : undefined;
    return {
      time: usePointTimes ? (time ?? ownTime) : ownTime,
      tags:
        chosen?.tags ?? (node.provides === "batch" && row ? withEntries(group.tags, row.tags) : group.tags),
      fields: chosen ? without(chosen.fields, [field]).set(as, value) : new Map([[as, value]]),
    };
  };
  const emitFrom = (input: readonly Row[], group: Grouped, time: bigint, isBatch: boolean): void => {
    const read = sampler(node.kind, field, context);
    const samples = input.flatMap((row) => read(row) ?? []);
    if (samples.length === 0 && !(isBatch && (node.kind === "count" || node.kind === "sum"))) return;
    const rows = reduce(samples).map((result) => rowOf(result, group, time));
    if (node.provides === "batch")
      context.emit(
        batchOf(
          group,
          rows.reduce((last, row) => (row.time > last ? row.time : last), time),
          rows,
        ),
      );
    else if (rows[0]) context.emit(pointOf(group, rows[0]));
  };

  return perGroup(context, (first) => {
    let group = groupOf(first);
    let time = first.time;
    let held: Row[] = [];
    return {
      data(data) {
        if (data.kind === "batch") return emitFrom(data.rows, group, data.time, true);
        if (data.time !== time) {
          emitFrom(held, group, time, false);
          [group, time, held] = [{ ...group, name: data.name }, data.time, []];
        }
        held.push(data);
      },
    };
  });
};
