/** The three templates of an alert node. Each sees what the one before saw, and more. */
import type { Report } from "../../diagnostics/diagnostic.ts";
import { templateServerInfo } from "../../diagnostics/kinds/templates.ts";
import { ROW, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Template } from "../../parse/template/tree.ts";
import type { Reads, RowView } from "../row.ts";
import { fieldsOf, groupId, readsOf, tagsOf } from "./point.ts";
import { type Rendered, renderTemplate } from "./render.ts";
import {
  durationValue,
  type Scalar,
  stringValue,
  type Struct,
  structValue,
  timeValue,
  wordValue,
} from "./value.ts";

export type TemplateKind = "id" | "message" | "details";

const EVENT_PARTS = ["id", "level", "duration", "message"] as const;
export type EventPart = (typeof EVENT_PARTS)[number];

export interface AlertScope {
  readonly kind: TemplateKind;
  readonly point: RowView;
  readonly taskName: Expr;
  /** As in EventView. Only the parts that `templateReads` names are needed. `time` is the point's unless given. */
  readonly event?: Readonly<Partial<Record<EventPart | "time", Expr>>>;
  /** That of Kapacitor's host; UTC unless given. */
  readonly timeZone?: string;
  readonly report: Report;
}

export interface TemplateReads extends Reads {
  readonly event: readonly EventPart[];
}

const guessed = (name: string, guess: string) => (): Scalar => ({
  ...stringValue(str(guess)),
  caveat: (span) => templateServerInfo(span, name, guess),
});

function alertData({ kind, point, taskName, event = {} }: AlertScope): Struct {
  function part(name: EventPart): Expr {
    const value = event[name];
    if (!value) throw new Error(`An alert's ${kind} reads the event's ${name}, which it was not given.`);
    return value;
  }
  const ofId: Struct["fields"] = {
    Name: () => stringValue(point.measurement),
    TaskName: () => stringValue(taskName),
    Group: () => stringValue(groupId(point)),
    Tags: () => tagsOf(point),
    ServerInfo: () =>
      structValue({
        Hostname: guessed("Hostname", "localhost"),
        ClusterID: guessed("ClusterID", ""),
        ServerID: guessed("ServerID", ""),
      }),
  };
  const ofMessage: Struct["fields"] = {
    ...ofId,
    ID: () => stringValue(part("id")),
    Fields: () => fieldsOf(point),
    Level: () => wordValue(part("level")),
    Time: () => timeValue(event.time ?? point.time),
    Duration: () => durationValue(part("duration")),
  };
  const ofDetails = { ...ofMessage, Message: () => stringValue(part("message")) };
  return structValue({ id: ofId, message: ofMessage, details: ofDetails }[kind]);
}

export const translateTemplate = (template: Template, scope: AlertScope): Rendered =>
  renderTemplate(template, {
    data: alertData(scope),
    html: scope.kind === "details",
    timeZone: scope.timeZone ?? "UTC",
    report: scope.report,
  });

/** The tags that the point is grouped by are not listed: a task has those anyway. */
export function templateReads(template: Template, kind: TemplateKind): TemplateReads {
  const parts = new Set<EventPart>();
  const event = {};
  for (const name of EVENT_PARTS) {
    Object.defineProperty(event, name, { get: () => (parts.add(name), ROW) });
  }
  const reads = readsOf((point) =>
    translateTemplate(template, { kind, point, taskName: ROW, event, report() {} }),
  );
  return { ...reads, event: EVENT_PARTS.filter((name) => parts.has(name)) };
}
