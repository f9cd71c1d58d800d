/** What follows an alert sees only the points, or the batches, that caused an event. */
import type { EventView } from "../../expressions/row.ts";
import { drop, group, keep, lib, mapWith } from "../../expressions/steps.ts";
import { column, pipe } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { fieldColumn, withFields, withTags } from "../flow/columns.ts";
import { type Flow, INT, STRING, through } from "../flow/flow.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { grouped, groupKey } from "../flow/layout.ts";

const EVENT_COLUMNS = ["_level", "_id", "_text", "_duration"];

function pointsOf(input: Flow, events: Flow, context: Context): Flow {
  if (!input.batches) return events;
  const batches = { ...input.batches, heads: undefined };
  if (batches.onePoint) return { ...events, batches, order: input.order, grouped: false, sorted: false };
  const flow = grouped(input, context);
  const summaries = pipe(
    events.rows,
    group(groupKey(flow, ...batches.key)),
    keep(groupKey(flow, ...batches.key, ...EVENT_COLUMNS)),
  );
  const rows = pipe(flow.rows, drop(...EVENT_COLUMNS), lib("withEventOfBatch", { events: summaries }));
  return { ...flow, rows, batches, sorted: false };
}

export function onward(
  input: Flow,
  events: Flow,
  props: Alert["marks"],
  event: Pick<EventView, "level" | "duration">,
  context: Context,
): Flow {
  const named = (entries: [string, Expr][]): [string, Expr][] => entries.filter(([name]) => name !== "");
  const tags = named([
    [props.levelTag, event.level],
    [props.idTag, column("_id")],
  ]);
  const fields = named([
    [props.levelField, event.level],
    [props.messageField, column("_text")],
    [props.idField, column("_id")],
    [props.durationField, event.duration],
  ]);
  const tagNames = tags.map(([name]) => name);
  const tagged = withTags(pointsOf(input, events, context), tagNames, context);
  const columns = [...tags, ...fields.map(([name, value]) => [fieldColumn(tagged, name), value] as const)];
  const typed = fields.map(
    ([name, value]) => [name, { types: value === event.duration ? INT : STRING }] as const,
  );
  const flow = withFields(through(tagged, columns.length ? [mapWith(columns)] : []), typed, context);
  return flow.batches && tags.length ? groupedAlsoBy(flow, tagNames, context) : flow;
}
