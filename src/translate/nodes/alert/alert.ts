/** `|alert()`: ranks each point, follows each group's level from run to run, and tells of each event. */
import { and, binary, column, library, pipe, str, strings, TRUE } from "../../../flux/build.ts";
import type { Expr } from "../../../flux/tree.ts";
import { callOf, type NodeOf } from "../../../pipeline/graph.ts";
import { groupTags } from "../../flow/columns.ts";
import { batchData, pointData } from "../../flow/data.ts";
import { warnOfEmptyText } from "../../flow/empty-text.ts";
import { type Flow, through } from "../../flow/flow.ts";
import { ordered } from "../../flow/layout.ts";
import { batchViewOf, measurementOf, viewOf } from "../../flow/view.ts";
import { eventNeeds, remarkOnHandlers, storing } from "../../../delivery/index.ts";
import { statefulCalls, thresholds } from "../../../expressions/lambdas/index.ts";
import type { Context, NodeTranslator, Planning } from "../../node.ts";
import type { QuietRule } from "../../passes/quiet-series.ts";
import { evaluating, needing, withoutFields, withoutTags } from "../../plan/needs.ts";
import type { EventReads, EventView, RowView } from "../../../expressions/row.ts";
import { filter, lib, mapWith, TIME, toInt } from "../../../expressions/steps.ts";
import { type TemplateKind, translateTemplate } from "../../../expressions/templates/index.ts";
import { templateNeeds } from "../../../parse/template/needs.ts";
import { inhibitorsFor, recordInhibitions, uninhibited } from "./inhibition.ts";
import { levelsOf, OK, RANK, withLevels } from "./levels.ts";
import { withEvents } from "./lifecycle.ts";
import { onward } from "./onward.ts";
import { withPreviousLevels } from "./previous-level.ts";

type Alert = NodeOf<"alert">;

const COLUMNS = { id: "_id", message: "_text", details: "_details" } as const;
const levelName = (rank: Expr): Expr => ({ type: "index", array: library("LEVELS"), index: rank });
const lambdasOf = ({ props }: Alert) =>
  levelsOf(props).flatMap(({ reach, reset }) => (reset ? [reach, reset] : [reach]));
const handlerReads = (node: Alert, { script, roles }: Planning): EventReads =>
  roles.has("acts") ? eventNeeds(node, script) : {};

/** Kapacitor's default details hold the whole point, so they are worked out only if something sends them. */
function templatesOf(node: Alert, planning: Planning): TemplateKind[] {
  const needsDetails =
    handlerReads(node, planning).details || (planning.roles.has("acts") && callOf(node, "details"));
  return needsDetails ? ["id", "message", "details"] : ["id", "message"];
}

function quietRule(node: Alert, { task, stateKey }: Planning): QuietRule | undefined {
  if (
    node.wants === "batch" ||
    node.props.flapping ||
    lambdasOf(node).some((lambda) => statefulCalls(lambda).length)
  )
    return undefined;
  const found = levelsOf(node.props).map(({ reach }) => thresholds(reach, (name) => task.variable(name)));
  return found.length && found.every((each) => each !== undefined)
    ? { thresholds: found.flat(), stateKeys: [stateKey] }
    : undefined;
}

function withTexts(
  events: Flow,
  node: Alert,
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
  for (const kind of templatesOf(node, context)) {
    const { text, valid } = translateTemplate(node.props[kind], { ...scope, kind });
    warnOfEmptyText(text, (callOf(node, kind) ?? node).span, context);
    // Only requests carry the default details, so the statuses need not wait for them.
    const isStored = kind !== "details" || callOf(node, kind);
    flow = through(flow, [...filter(valid), ...(isStored ? [mapWith({ [COLUMNS[kind]]: text })] : [])]);
    if (kind === "details") details = isStored ? column(COLUMNS.details) : text;
  }
  return { flow, details };
}

/** Stores a status for each event, and hands it to the alert's handlers. */
function tell(events: Flow, node: Alert, view: EventView, context: Context): void {
  const { task, stateKey } = context;
  const heard = { ...events, rows: uninhibited(events, node, view.point, context) };
  const ranked = handlerReads(node, context).previousLevel
    ? withPreviousLevels(heard, node, context)
    : heard.rows;
  const rows = task.define(
    `${node.name}Events`,
    pipe(
      ranked,
      mapWith({
        _time: view.time === TIME ? undefined : view.time,
        _arrival: events.clock,
        _measurement: measurementOf(events),
        _duration: view.duration,
      }),
      lib("inOneTable", { order: strings(events.order) }),
    ),
  );
  const topic = callOf(node, "topic")?.args[0];
  const tags =
    events.grouping.all ?? strings(events.grouping.names.filter((name) => !["id", "details"].includes(name)));
  const telling = {
    node,
    name: stateKey.replace(/~.*/, ""),
    view: { ...view, time: TIME, duration: column("_duration") },
    groupTags: tags,
    topic: topic && node.props.topic ? task.argument(topic) : undefined,
    rows,
  };
  task.save(`${node.name}Statuses`, pipe(rows, ...storing(telling, task.delivering)));
  task.tellings.push(telling);
}

export const alert: NodeTranslator<"alert"> = {
  coverage: { verdict: "exact", remark: "For its handlers, see below." },
  consumes: [
    "id",
    "message",
    "details",
    "info",
    "warn",
    "crit",
    "infoReset",
    "warnReset",
    "critReset",
    "all",
    "noRecoveries",
    "stateChangesOnly",
    "flapping",
    "history",
    "topic",
    "category",
    "inhibit",
    "levelTag",
    "levelField",
    "idTag",
    "idField",
    "messageField",
    "durationField",
  ],
  remark: (node, { script, report }) =>
    void (script.estate.settings.redirectAlerts ?? remarkOnHandlers(node, script, report)),
  roles: ({ props }) => (props.inhibit.length ? ["inhibits", "acts"] : ["acts"]),
  asks(node, { range, needs }, planning) {
    const { props } = node;
    const passed = withoutTags(
      withoutFields(needs, [props.levelField, props.idField, props.messageField, props.durationField]),
      [props.levelTag, props.idTag],
    );
    const sent = handlerReads(node, planning);
    const texts = templatesOf(node, planning).map((kind) => templateNeeds(props[kind]));
    const matched = { tags: inhibitorsFor(node, planning.script).flatMap(({ equalTags }) => equalTags) };
    const whole = { allFields: sent.data, allTags: sent.data };
    const asked = needing(passed, ...lambdasOf(node).map(evaluating), ...texts, sent, matched, whole, {
      everyPoint: true,
      batchTime: true,
    });
    const quiet = quietRule(node, planning);
    return [{ range, needs: { ...asked, emptyBatches: false, hints: quiet && { filters: [], quiet } } }];
  },
  translate(node, [given], context) {
    const { props } = node;
    const { task, roles } = context;
    const input =
      given.batches && node.children.length
        ? { ...given, rows: task.shared(`${node.name}Input`, given.rows) }
        : given;
    const time = input.batches ? column("_when") : TIME;
    const point = input.batches ? batchViewOf(input) : viewOf(input);
    const event = {
      time,
      level: levelName(RANK),
      duration: props.flapping
        ? lib("durationSince", { since: column("_since"), at: toInt(time) })
        : binary(toInt(time), "-", column("_since")),
    };
    const whole =
      input.batches && handlerReads(node, context).data ? batchData(ordered(input, context)) : input;

    const changes = withEvents(withLevels(whole, props, context), props, time, context);
    const raised = { ...changes, rows: task.shared(`${node.name}Changes`, changes.rows) };
    if (roles.has("inhibits"))
      recordInhibitions(raised, node, viewOf({ ...input, tags: groupTags(input) }), context);
    const { flow: texted, details } = withTexts(
      through(raised, filter(and(props.noRecoveries ? binary(RANK, "!=", OK) : TRUE))),
      node,
      point,
      event,
      context,
    );
    const events = { ...texted, rows: task.define(`${node.name}Raised`, texted.rows) };

    const view: EventView = {
      ...event,
      point,
      rank: RANK,
      recoverable: !props.noRecoveries,
      id: column("_id"),
      message: column("_text"),
      details,
      previousLevel: levelName(column("_before")),
      data: () => (input.batches ? column("_data") : pointData(input)),
    };
    if (roles.has("acts")) tell(events, node, view, context);
    return onward(input, events, props, event, context);
  },
};
