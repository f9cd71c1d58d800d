/** The three templates of an alert node. Each sees what the one before saw, and more. */
import type { Report } from "../../diagnostics/diagnostic.ts";
import { templateServerInfo } from "../../diagnostics/kinds/templates.ts";
import { str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Template } from "../../parse/template/tree.ts";
import type { RowView } from "../row.ts";
import { fieldsOf, groupId, tagsOf } from "./point.ts";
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

type EventPart = "id" | "level" | "duration" | "message";

export interface AlertScope {
  readonly kind: TemplateKind;
  readonly point: RowView;
  readonly taskName: Expr;
  /** As in EventView. An id needs none of it. `time` is the point's unless given. */
  readonly event?: Readonly<Partial<Record<EventPart | "time", Expr>>>;
  /** That of Kapacitor's host; UTC unless given. */
  readonly timeZone?: string;
  readonly report: Report;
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
