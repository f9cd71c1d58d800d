/** The alerts that are open. A task's state has each group's level, and its last status has the id and the message. */
import { type Level, LEVELS } from "../../src/model/index.ts";
import type { LocalTask } from "../deploy/local.ts";
import { type Row, tagsOf, textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import {
  everything,
  inEstateOf,
  inStateBuckets,
  MONITORING,
  STATE,
  STATUS_LEVELS,
} from "../deploy/stored.ts";

type Tags = Readonly<Record<string, string>>;

export interface StoredLevel {
  readonly owner: string;
  readonly node: string;
  readonly group: Tags;
  readonly level: Level;
  readonly since: bigint;
}

export interface OpenAlert extends StoredLevel {
  /** Both are unknown once `_monitoring` has dropped the alert's last status. */
  readonly id?: string;
  readonly message?: string;
}

const STATUS_TAGS = ["_check_id", "_check_name", "_level", "_source_measurement", "_type", "_topic"];

const without = (tags: Tags, names: readonly string[]): Tags =>
  Object.fromEntries(Object.entries(tags).filter(([name]) => !names.includes(name)));

export const groupKey = (group: Tags): string =>
  JSON.stringify(Object.entries(group).sort(([a], [b]) => (a < b ? -1 : 1)));

export const levelOfStatus = (row: Row): Level => LEVELS[STATUS_LEVELS.indexOf(textOf(row._level))] ?? "OK";

export async function readLevels(server: Server, tasks: readonly LocalTask[]): Promise<StoredLevel[]> {
  const query = (bucket: string) => `${everything(bucket, STATE)}${inEstateOf(tasks, "_script")}
    |> filter(fn: (r) => r._field == "string" and r._node =~ /^alert\\d+(~\\d+)?$/) |> last()`;
  const owners = new Set(tasks.map(({ owner }) => owner));
  return (await inStateBuckets(server, tasks, query))
    .filter((row) => owners.has(textOf(row._script)))
    .map((row) => {
      const [, rank = "0", since = "0"] = /^(\d),(\d+)/.exec(textOf(row._value)) ?? [];
      const group = without(tagsOf(row), ["_script", "_node"]);
      return {
        owner: textOf(row._script),
        node: textOf(row._node),
        group,
        level: LEVELS[Number(rank)] ?? "OK",
        since: BigInt(since),
      };
    });
}

/** Statuses lack the tags `id` and `details`, whose names are their fields'. */
const statusKey = (check: string, group: Tags): string => check + groupKey(without(group, ["id", "details"]));

export async function readOpenAlerts(server: Server, tasks: readonly LocalTask[]): Promise<OpenAlert[]> {
  const open = (await readLevels(server, tasks)).filter(({ level }) => level !== "OK");
  if (!open.length) return [];
  const query = `${everything(MONITORING, "statuses")}${inEstateOf(tasks, "_check_id")}
    |> filter(fn: (r) => r._level != "ok" and (r._field == "id" or r._field == "_message")) |> last()`;
  const rows = (await server.rows(`read ${MONITORING}`, query)).map((row) => ({
    row,
    time: timeOf(row._time),
  }));
  const latest = new Map<string, Record<string, string>>();
  for (const { row } of rows.sort((a, b) => Number(a.time - b.time))) {
    const group = without(tagsOf(row), STATUS_TAGS);
    // A group may or may not hold its measurement.
    for (const each of [group, { ...group, _name: textOf(row._source_measurement) }]) {
      const key = statusKey(textOf(row._check_id), each);
      latest.set(key, { ...latest.get(key), [textOf(row._field)]: textOf(row._value) });
    }
  }
  return open
    .map((alert) => {
      const { id, _message: message } =
        latest.get(statusKey(`${alert.owner}/${alert.node}`, alert.group)) ?? {};
      return { ...alert, id, message };
    })
    .sort((a, b) => LEVELS.indexOf(b.level) - LEVELS.indexOf(a.level) || Number(a.since - b.since));
}
