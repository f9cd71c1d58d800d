/** `|alert()`: ranks each point, follows each group's level from run to run, and tells of each event. */
import type { EventView, RowView } from "../../expressions/row.ts";
import { filter, lib, mapWith, TIME } from "../../expressions/steps.ts";
import { translateTemplate } from "../../expressions/templates/index.ts";
import { binary, column, library, pipe, str, strings, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { callOf } from "../../pipeline/graph.ts";
import { textsOf } from "../../plan/facts/demand.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { groupTags } from "../flow/columns.ts";
import { batchData, pointData } from "../flow/data.ts";
import { warnOfEmptyText } from "../flow/empty-text.ts";
import { type Flow, through } from "../flow/flow.ts";
import { ordered } from "../flow/layout.ts";
import { batchViewOf, measurementOf, viewOf } from "../flow/view.ts";
import { later } from "../time.ts";
import { handOver } from "./hand-over.ts";
import { recordInhibitions, uninhibited } from "./inhibition.ts";
import { orderOf, withLevels } from "./levels.ts";
import { withEvents } from "./lifecycle.ts";
import { onward } from "./onward.ts";
import { withPreviousLevels } from "./previous-level.ts";
import { OK, RANK } from "./ranks.ts";

const COLUMNS = { id: "_id", message: "_text", details: "_details" } as const;
const DURATION = column("_duration");
const levelName = (rank: Expr): Expr => ({ type: "index", array: library("LEVELS"), index: rank });

function withTexts(
  events: Flow,
  alert: Alert,
  point: RowView,
  event: Pick<EventView, "level" | "duration" | "time">,
  context: Context,
): { flow: Flow; details: Expr } {
  const { script, report } = context;
  const scope = {
    point,
    taskName: str(script.id),
    timeZone: script.estate.settings.timeZone,
    report,
    event: { ...event, id: column("_id"), message: column("_text") },
  };
  let flow = events;
  let details: Expr = str("");
  for (const kind of textsOf(alert, context)) {
    const { text, valid } = translateTemplate(alert[kind], { ...scope, kind });
    warnOfEmptyText(text, (callOf(alert.told, kind) ?? alert.told).span, context);
    // Only requests carry the default details, so the statuses need not have them.
    const isStored = kind !== "details" || alert.setsDetails;
    flow = through(flow, [...filter(valid), ...(isStored ? [mapWith({ [COLUMNS[kind]]: text })] : [])]);
    if (kind === "details") details = isStored ? column(COLUMNS.details) : text;
  }
  return { flow, details };
}

/** Hands the events over to be stored and sent. */
function tell(events: Flow, alert: Alert, view: EventView, context: Context): void {
  const { code, node, timing } = context;
  const heard = { ...events, rows: uninhibited(events, alert, view.point, context) };
  const rows = pipe(
    alert.sent.previousLevel ? withPreviousLevels(heard, alert, context) : heard.rows,
    mapWith({
      _time: view.time === TIME ? undefined : view.time,
      _arrival: later(events.clock, timing.lag),
      _measurement: measurementOf(events),
    }),
    lib("inOneTable", { order: orderOf(events) }),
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
  const time = input.batches ? column("_when") : TIME;
  const point = input.batches ? batchViewOf(input) : viewOf(input);
  const event = { time, level: levelName(RANK), duration: DURATION };
  const sendsBatches = input.batches && roles.has("acts") && operator.sent.data;
  const whole = sendsBatches ? batchData(ordered(input, context)) : input;

  const ranked = withLevels(whole, operator, context);
  const changes = withEvents(ranked, operator, time, context);
  const raised = { ...changes, rows: code.shared(`${node.name}Changes`, changes.rows) };
  if (roles.has("inhibits"))
    recordInhibitions(raised, operator, viewOf({ ...input, tags: groupTags(input) }), context);
  const told = through(raised, filter(operator.noRecoveries ? binary(RANK, "!=", OK) : TRUE));
  const { flow: texted, details } = withTexts(told, operator, point, event, context);
  const events = { ...texted, rows: code.define(`${node.name}Events`, texted.rows) };

  const view: EventView = {
    ...event,
    point,
    rank: RANK,
    recoverable: !operator.noRecoveries,
    id: column("_id"),
    message: column("_text"),
    details,
    previousLevel: levelName(column("_before")),
    data: () => (input.batches ? column("_data") : pointData(input)),
  };
  if (roles.has("acts")) tell(events, operator, view, context);
  return onward(input, events, operator.marks, event, context);
};
