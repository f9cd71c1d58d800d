/** Reads what a trial's tasks have stored. */
import { flux, fluxExpression } from "@influxdata/influxdb-client";
import { type Row, textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { CommandError } from "../errors.ts";
import type { AlertEvent, Level } from "./events.ts";
import type { WriteOutput } from "./outputs.ts";
import type { Written } from "./points.ts";

type Queries = Pick<Server, "rows">;

const MOST_ROWS = 200_000;
const LEVELS: Readonly<Record<string, Level>> = { ok: "OK", info: "INFO", warn: "WARNING", crit: "CRITICAL" };
const NOT_TAGS = ["result", "_start", "_stop", "_time", "_value", "_field", "_measurement"];

const at = (time: bigint) => fluxExpression(`time(v: ${time})`);

/** The values are counted first, which storage does cheaply, so that no answer is too large. */
async function bounded(server: Queries, what: string, source: unknown, steps = ""): Promise<Row[]> {
  const [total] = await server.rows(`read ${what}`, `${source} |> count() |> group() |> sum()`);
  if (!total?._value) return [];
  if (Number(total._value) <= MOST_ROWS) return server.rows(`read ${what}`, `${source} ${steps}`);
  throw new CommandError(`There are over ${MOST_ROWS} values in ${what}.`, {
    hint: "Give a shorter --since or --for.",
  });
}

export async function storedEvents(
  server: Queries,
  checkId: string,
  since: bigint,
  until: bigint,
): Promise<AlertEvent[]> {
  const source = flux`from(bucket: "_monitoring")
    |> range(start: ${at(since)}, stop: ${at(until)})
    |> filter(fn: (r) => r._measurement == "statuses" and r._check_id == ${checkId})
    |> filter(fn: (r) => r._field == "id" or r._field == "_message" or r._field == "_source_timestamp")`;
  const pivot = '|> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")';
  return (await bounded(server, `the statuses of ${checkId}`, source, pivot)).map((row) => ({
    id: textOf(row.id),
    level: LEVELS[textOf(row._level)] ?? "OK",
    time: timeOf(row._source_timestamp),
    message: textOf(row._message),
    noticed: timeOf(row._time),
  }));
}

export async function writtenPoints(
  server: Queries,
  bucket: string,
  { measurement, tags }: WriteOutput,
  [from, to]: readonly [bigint, bigint],
): Promise<Written[]> {
  const tests = [["_measurement", measurement], ...tags.filter(([, value]) => value)].map(
    ([name, value]) => flux`r[${name}] == ${value}`,
  );
  const source = flux`from(bucket: ${bucket})
    |> range(start: ${at(from)}, stop: ${at(to)})
    |> filter(fn: (r) => ${fluxExpression(tests.join(" and "))})`;
  return (await bounded(server, `${measurement} of ${bucket}`, source)).map((row) => {
    const own = Object.keys(row).filter((name) => !NOT_TAGS.includes(name));
    const series = [measurement, ...own.sort().map((name) => `${name}=${row[name]}`)].join(",");
    return { series: `${series} ${row._field}`, time: timeOf(row._time), value: row._value ?? "" };
  });
}

export interface Run {
  readonly scheduledFor: bigint;
  readonly finishedAt: bigint;
}

/** Those that succeeded, in order. */
export async function runsOf(server: Queries, taskId: string, since: bigint): Promise<Run[]> {
  const query = flux`from(bucket: "_tasks")
    |> range(start: ${at(since)})
    |> filter(fn: (r) => r._measurement == "runs" and r.taskID == ${taskId} and r.status == "success")
    |> filter(fn: (r) => r._field == "scheduledFor" or r._field == "finishedAt")
    |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")`;
  return (await server.rows("read the tasks' runs", String(query)))
    .map((row) => ({ scheduledFor: timeOf(row.scheduledFor), finishedAt: timeOf(row.finishedAt) }))
    .sort((a, b) => Number(a.scheduledFor - b.scheduledFor));
}

export async function hasMeasurement(server: Queries, bucket: string, measurement: string): Promise<boolean> {
  const query = flux`import "influxdata/influxdb/schema"
    schema.measurements(bucket: ${bucket}) |> filter(fn: (r) => r._value == ${measurement})`;
  return (await server.rows(`read ${bucket}`, String(query))).length > 0;
}
