/** What the relay writes of an attempt, in the couriers' own form. */
import { Point } from "@influxdata/influxdb-client";
import { OUTBOX } from "../../src/delivery/outbox.ts";
import { parseTime } from "../../src/runtime/index.ts";
import type { Stored } from "./queue.ts";

export type Outcome = "sent" | "refused" | "expired" | "failed";

export interface Receipt {
  readonly outcome: Outcome;
  /** 0 if there was no answer. */
  readonly status: number;
  readonly reply: string;
}

/** What a request says of its event. */
export interface Told {
  readonly id: string;
  readonly level: string;
  readonly message: string;
  readonly time: string;
}

const KEPT_REPLY = 200;
const LEVELS: Readonly<Record<string, string>> = {
  OK: "ok",
  INFO: "info",
  WARNING: "warn",
  CRITICAL: "crit",
};

function tagged(measurement: string, tags: Readonly<Record<string, string>>): Point {
  return Object.entries(tags).reduce(
    (point, [name, value]) => point.tag(name, value),
    new Point(measurement),
  );
}

export const receiptLine = ({ tags, time }: Stored, { outcome, status, reply }: Receipt): string =>
  `${tagged(OUTBOX, tags)
    .stringField("outcome", outcome)
    .intField("status", status)
    .stringField("reply", [...reply].slice(0, KEPT_REPLY).join(""))
    .timestamp(String(time))}`;

/** The library's integers are doubles, which cannot hold a time. */
function withIntegers(point: Point, integers: Readonly<Record<string, bigint>>, time = ""): string {
  for (const [name, value] of Object.entries(integers)) point.fields[name] = `${value}i`;
  return `${point.timestamp(time)}`;
}

export const progressLine = (endpoint: string, fields: Readonly<Record<string, bigint>>): string =>
  withIntegers(tagged(OUTBOX, { _endpoint: endpoint }), fields);

/** For InfluxDB's alert history. */
export function notificationLine({ tags, time }: Stored, told: Told, { outcome, status }: Receipt): string {
  const point = tagged("notifications", {
    _check_id: tags._check_id ?? "",
    _level: LEVELS[told.level] ?? "unknown",
    _notification_endpoint_name: tags._endpoint ?? "",
    _notification_rule_name: tags._handler ?? "",
    _sent: String(outcome === "sent"),
  });
  return withIntegers(
    point.stringField("_alert_id", told.id).stringField("_message", told.message),
    {
      _status_code: BigInt(status),
      _status_timestamp: parseTime(told.time) ?? time,
    },
    String(time),
  );
}
