/** Runs a script's tasks on the bundled runtime, and reads what a user would see: statuses, notifications and points. */
import { OUTBOX, parseRequest } from "../delivery/outbox.ts";
import { isRelayQueue } from "../delivery/relay-manifest.ts";
import {
  finalPoints,
  type FluxProgram,
  loadFlux,
  parseTime,
  type Point,
  scheduleOf,
} from "../runtime/index.ts";
import type { Level, Period } from "../model/index.ts";
import { type Conditions, play } from "./play.ts";

export interface SeenEvent {
  readonly time: bigint;
  readonly id: string;
  readonly level: Level;
  readonly message: string;
  readonly details?: string;
  readonly duration?: bigint;
  /** Absent if not known. A task shows it only in its requests, where events of one id, time and level look alike. */
  readonly previousLevels?: readonly string[];
  /** The handlers that are told, sorted. */
  readonly told?: readonly string[];
  /** Those of which the model cannot say whether they are. */
  readonly perhapsTold?: readonly string[];
}

export interface Seen {
  readonly events: readonly SeenEvent[];
  readonly points: readonly Point[];
}

/** A request that its receiver took, with the `now()` of the run that made it. */
export interface Sent {
  readonly time: bigint;
  readonly url: string;
  readonly body: string;
}

const LEVELS: Readonly<Record<string, Level>> = { ok: "OK", info: "INFO", warn: "WARNING", crit: "CRITICAL" };
const RUNS_TO_LOOK_AT = 8;
const OWN_HANDLER = /^(trial|alert\d+(\.[^/]*)?)$/;

const eventKey = (check = "", id: unknown, time: unknown, level = ""): string =>
  [check, id, time, level].join("\n");

export async function loadTasks(tasks: readonly string[]): Promise<FluxProgram[]> {
  const programs = [];
  for (const task of tasks) programs.push(await loadFlux(task));
  return programs;
}

/** The longest time between two runs of any of them. */
export function longestGap(programs: readonly FluxProgram[], from: bigint): bigint {
  let gap = 0n;
  for (const program of programs) {
    const runs: bigint[] = [];
    for (const now of scheduleOf(program).after(from)) if (runs.push(now) === RUNS_TO_LOOK_AT) break;
    for (let index = 1; index < runs.length; index++)
      if (runs[index]! - runs[index - 1]! > gap) gap = runs[index]! - runs[index - 1]!;
  }
  return gap;
}

/** Only Kapacitor's JSON of an event has one. A template of the user's may give any text. */
function previousLevelIn(body: string): string | undefined {
  if (!body.includes('"previousLevel"')) return undefined;
  try {
    const event = JSON.parse(body) as Record<string, unknown>;
    return "recoverable" in event && typeof event.previousLevel === "string"
      ? event.previousLevel
      : undefined;
  } catch {
    return undefined;
  }
}

/** A topic's handlers are left out: they get the topic's previous level, which all its alerts share. */
function previousLevelsIn(written: readonly Point[]): Map<string, string[]> {
  const levels = new Map<string, string[]>();
  for (const { measurement, tags, fields } of written) {
    if (measurement !== OUTBOX || typeof fields.request !== "string") continue;
    if (!OWN_HANDLER.test(tags._handler ?? "")) continue;
    const { id, time, level, body } = parseRequest(fields.request);
    const previous = previousLevelIn(body);
    const key = eventKey(tags._check_id, id, parseTime(time), level);
    if (previous) levels.set(key, [...(levels.get(key) ?? []), previous]);
  }
  return levels;
}

function eventsIn(written: readonly Point[]): SeenEvent[] {
  const ofKind = (measurement: string): Point[] =>
    finalPoints(
      written.filter((point) => point.bucket === "_monitoring" && point.measurement === measurement),
    );
  const told = new Map<string, Set<string>>();
  function tell(check = "", id: unknown, time: unknown, level: string, handler = ""): void {
    const key = eventKey(check, id, time, level);
    // Version 0.1 numbered an alert by its place in the whole graph, and named the redirect after it.
    const name = handler
      .replace(/^alert\d+$/, "trial")
      .replace(/^alert\d+(?=\.)/, /alert\d+(?=(~\d+)?$)/.exec(check)?.[0] ?? "$&");
    told.set(key, (told.get(key) ?? new Set<string>()).add(name.replace(/~\d+$/, "")));
  }
  const notifications = ofKind("notifications");
  for (const { tags, fields } of notifications)
    tell(
      tags._check_id,
      fields._alert_id,
      fields._status_timestamp,
      LEVELS[tags._level ?? ""] ?? "",
      tags._notification_rule_name,
    );
  // A service's rate may hold requests back beyond the end of a replay, and no replay runs the relay.
  const served = new Set(notifications.map(({ tags }) => tags._notification_endpoint_name));
  for (const { measurement, tags, fields } of written) {
    if (measurement !== OUTBOX || typeof fields.request !== "string") continue;
    if (!served.has(tags._endpoint) && !isRelayQueue(tags._endpoint ?? "")) continue;
    const { id, time, level } = parseRequest(fields.request);
    tell(tags._check_id, id, parseTime(time), level, tags._handler);
  }
  const previousLevels = previousLevelsIn(written);
  return ofKind("statuses").map(({ tags, fields }) => {
    const key = eventKey(tags._check_id, fields.id, fields._source_timestamp, LEVELS[tags._level ?? ""]);
    return {
      time: fields._source_timestamp as bigint,
      id: String(fields.id),
      level: LEVELS[tags._level ?? ""] ?? "OK",
      message: String(fields._message),
      details: String(fields.details ?? ""),
      duration: fields._duration as bigint | undefined,
      previousLevels: previousLevels.get(key),
      told: [...(told.get(key) ?? [])].sort(),
    };
  });
}

/** State, statuses and receipts, as against the points that a script writes. */
export const isBookkeeping = ({ bucket, measurement }: Point): boolean =>
  bucket === "_monitoring" || measurement.startsWith("tick2flux_");

/** Throws the error of the first run that fails. */
export function runOn(
  programs: readonly FluxProgram[],
  points: readonly Point[],
  period: Period,
  conditions?: Conditions,
): Seen & { readonly sent: readonly Sent[] } {
  const runs = play(programs, points, period, conditions);
  const written = runs.flatMap((run) => run.written);
  return {
    events: eventsIn(written),
    points: finalPoints(written.filter((point) => !isBookkeeping(point))),
    sent: runs.flatMap(({ now, requests }) => requests.map(({ url, body }) => ({ time: now, url, body }))),
  };
}
