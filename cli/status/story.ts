/** One alert's changes of level, and who was told of each, as far back as `_monitoring` goes. */
import type { Level } from "../../src/model/index.ts";
import { formatTime } from "../../src/runtime/index.ts";
import type { LocalTask } from "../deploy/local.ts";
import { quoted, type Row, textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { everything, inEstateOf, MONITORING } from "../deploy/stored.ts";
import { levelOfStatus } from "./open-alerts.ts";

export interface Told {
  readonly handler: string;
  readonly sent: boolean;
  /** The HTTP status of the last answer. */
  readonly status: number;
}

export interface StoryEvent {
  readonly time: string;
  readonly level: Level;
  readonly message: string;
  /** The script's key. */
  readonly script: string;
  /** Kapacitor raised it, and `deploy --adopt` carried it over. */
  readonly adopted: boolean;
  readonly told: readonly Told[];
}

/** Finds the checks and times first, since pivoting all of a noisy estate's week would be slow. */
async function rowsAbout(
  server: Server,
  tasks: readonly LocalTask[],
  measurement: string,
  field: string,
  id: string,
): Promise<Row[]> {
  const all = everything(MONITORING, measurement) + inEstateOf(tasks, "_check_id");
  const ids = await server.rows(
    `read ${MONITORING}`,
    `${all} |> filter(fn: (r) => r._field == "${field}" and r._value == ${quoted(id)}) |> first()`,
  );
  const rows = [];
  for (const check of new Set(ids.map((row) => textOf(row._check_id)))) {
    const query = `${all} |> filter(fn: (r) => r._check_id == ${quoted(check)} and r._field != "details")
      |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value") |> filter(fn: (r) => r.${field} == ${quoted(id)})`;
    rows.push(await server.rows(`read ${MONITORING}`, query));
  }
  return rows.flat().sort((a, b) => Number(timeOf(a._time) - timeOf(b._time)));
}

export async function readStory(
  server: Server,
  tasks: readonly LocalTask[],
  id: string,
): Promise<StoryEvent[]> {
  const keys = new Map(tasks.map(({ owner, header }) => [owner, header.key]));
  const scriptOf = (row: Row) => keys.get(textOf(row._check_id).replace(/\/[^/]*$/, ""));
  const statuses = (await rowsAbout(server, tasks, "statuses", "id", id)).filter(scriptOf);
  const answers = new Map<string, Map<string, Told>>();
  for (const row of await rowsAbout(server, tasks, "notifications", "_alert_id", id)) {
    const event = [row._check_id, row._level, row._status_timestamp].join();
    const told = {
      handler: textOf(row._notification_rule_name),
      sent: row._sent === "true",
      status: Number(row._status_code ?? 0),
    };
    answers.set(event, (answers.get(event) ?? new Map<string, Told>()).set(told.handler, told));
  }
  // An alert that a trial raised and that was then adopted has two statuses.
  const events = new Map(
    statuses.map((row) => [[row._check_id, row._level, row._source_timestamp].join(), row]),
  );
  return [...events]
    .sort(([, a], [, b]) => Number(timeOf(a._source_timestamp) - timeOf(b._source_timestamp)))
    .map(([event, row]) => ({
      time: formatTime(timeOf(row._source_timestamp)),
      level: levelOfStatus(row),
      message: textOf(row._message),
      script: scriptOf(row) ?? "",
      adopted: row._adopted === true,
      told: [...(answers.get(event)?.values() ?? [])],
    }));
}
