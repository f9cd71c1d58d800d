/** `|alert()`: ranks each point, follows each group's level from run to run, and tells of each event. */
import type { EventView } from "../../expressions/row.ts";
import { filter, lib, TIME } from "../../expressions/steps.ts";
import { binary, column, library, pipe, rowFn, strings, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { groupTags } from "../flow/columns.ts";
import { batchData, pointData } from "../flow/data.ts";
import { type Flow, through } from "../flow/flow.ts";
import { ordered, orderOf } from "../flow/layout.ts";
import { batchViewOf, measurementOf, viewOf } from "../flow/view.ts";
import { later } from "../time.ts";
import { handOver } from "./hand-over.ts";
import { recordInhibitions, uninhibited } from "./inhibition.ts";
import { levelsOf } from "./levels.ts";
import { withEvents } from "./lifecycle.ts";
import { onward } from "./onward.ts";
import { withPreviousLevels } from "./previous-level.ts";
import { OK, RANK } from "./ranks.ts";
import { textsFor } from "./texts.ts";

const DURATION = column("_duration");
const LEVEL = column("_level");
const levelName = (rank: Expr): Expr => ({ type: "index", array: library("LEVELS"), index: rank });

/** Hands the events over to be stored and sent. */
function tell(events: Flow, alert: Alert, view: EventView, context: Context): void {
  const { code, node, timing } = context;
  const heard = { ...events, rows: uninhibited(events, alert, view.point, context) };
  const arrival = later(events.clock, timing.lag);
  const rows = pipe(
    alert.sent.previousLevel ? withPreviousLevels(heard, alert, context) : heard.rows,
    lib("inTurn", {
      measurement: rowFn(measurementOf(events)),
      arrival: arrival === TIME ? undefined : rowFn(arrival),
      order: orderOf(events, context),
    }),
  );
  const { all, names } = events.grouping;
  handOver(
    rows,
    {
      node: alert.told,
      name: node.name,
      view: { ...view, time: TIME },
      groupTags: all ?? strings(names.filter((name) => !["id", "details"].includes(name))),
      topic: alert.topic && code.argument(alert.topic),
    },
    context,
  );
}

export const alert: Lowering<"alert"> = (operator, [given], context) => {
  const { code, node, roles } = context;
  const input = given.batches ? { ...given, rows: code.shared(`${node.name}Input`, given.rows) } : given;
  const point = input.batches ? batchViewOf(input) : viewOf(input);
  const sendsBatches = input.batches && roles.has("acts") && operator.sent.data;
  const levels = levelsOf(sendsBatches ? batchData(ordered(input, context)) : input, operator, context);
  const event = { time: levels.at, level: LEVEL, duration: DURATION };
  const texts = textsFor(operator, point, event, context);

  const changes = withEvents(levels, operator, texts.args, context);
  const raised = { ...changes, rows: code.shared(`${node.name}Changes`, changes.rows) };
  if (roles.has("inhibits"))
    recordInhibitions(raised, operator, viewOf({ ...input, tags: groupTags(input) }), context);
  const told = through(raised, [
    ...filter(operator.noRecoveries ? binary(RANK, "!=", OK) : TRUE),
    ...texts.steps,
  ]);
  const events = { ...told, rows: code.define(`${node.name}Events`, told.rows) };

  const view: EventView = {
    ...event,
    point,
    rank: RANK,
    recoverable: !operator.noRecoveries,
    id: column("_id"),
    message: column("_text"),
    details: texts.details,
    previousLevel: levelName(column("_before")),
    data: () => (input.batches ? column("_data") : pointData(input)),
  };
  if (roles.has("acts")) tell(events, operator, view, context);
  return onward(input, events, operator.marks, event, context);
};
