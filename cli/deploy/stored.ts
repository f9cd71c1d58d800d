/** What tasks store about themselves, as far as `deploy` and `status` read and write it. docs/state.md has the layout. */
import { type Point, writeLineProtocol } from "../../src/runtime/index.ts";
import type { LocalTask } from "./local.ts";
import { inRegex, quoted, type Row, textOf, timeOf } from "./rows.ts";
import type { Server } from "./server.ts";

export const STATE = "tick2flux_state_v1";
export const INHIBITIONS = "tick2flux_inhibit_v1";
export const PROGRESS = "tick2flux_progress_v1";
export const MONITORING = "_monitoring";
/** A status's `_level`, from OK up. */
export const STATUS_LEVELS = ["ok", "info", "warn", "crit"];

/** All that a bucket still holds. A run may stamp its points a little ahead of the clock. */
export const everything = (bucket: string, measurement: string): string =>
  `from(bucket: ${quoted(bucket)}) |> range(start: 0, stop: 1h) |> filter(fn: (r) => r._measurement == ${quoted(measurement)})`;

/** Narrows a read to the estate of these tasks. With no estate, the caller must sort out the rows. */
export function inEstateOf([first]: readonly LocalTask[], tag: string): string {
  const estate = first?.header.estate;
  return estate === undefined ? "" : ` |> filter(fn: (r) => r.${tag} =~ /^${inRegex(estate)}:/)`;
}

export const stateBucketsOf = (tasks: readonly LocalTask[]): string[] => [
  ...new Set(tasks.flatMap(({ header }) => header.state ?? [])),
];

/** The answers to a query in each of the tasks' state buckets. */
export async function inStateBuckets(
  server: Server,
  tasks: readonly LocalTask[],
  query: (bucket: string) => string,
): Promise<Row[]> {
  const answers = [];
  for (const bucket of stateBucketsOf(tasks))
    answers.push(await server.rows(`read ${bucket}`, query(bucket)));
  return answers.flat();
}

export async function writePoints(server: Server, points: readonly Point[]): Promise<void> {
  for (const bucket of new Set(points.map((point) => point.bucket))) {
    const lines = points.filter((point) => point.bucket === bucket).map(writeLineProtocol);
    await server.write(bucket, lines.join("\n"));
  }
}

export const hasWatermark = (flux: string): boolean => flux.includes(PROGRESS);

export const progressTags = ({ owner, header }: LocalTask): Record<string, string> => ({
  _script: owner,
  _task: header.part || "main",
});

export const isProgressOf = (task: LocalTask): ((row: Row) => boolean) => {
  const { _script, _task } = progressTags(task);
  return (row) => textOf(row._script) === _script && textOf(row._task) === _task;
};

/** How far each task has got. One that has stored no progress is absent. */
export async function readWatermarks(
  server: Server,
  tasks: readonly LocalTask[],
): Promise<Map<LocalTask, bigint>> {
  const rows = await inStateBuckets(
    server,
    tasks,
    (bucket) =>
      `${everything(bucket, PROGRESS)}${inEstateOf(tasks, "_script")} |> filter(fn: (r) => r._field == "done") |> last()`,
  );
  return new Map(
    tasks.flatMap((task) => rows.filter(isProgressOf(task)).map(({ _value }) => [task, timeOf(_value)])),
  );
}

/** Has a task take all before `done` as done. The latest point counts, so it is stamped `now`. */
export function watermark(task: LocalTask, done: bigint, now: bigint): Point[] {
  const bucket = task.header.state;
  if (bucket === undefined || !hasWatermark(task.flux)) return [];
  return [
    {
      bucket,
      measurement: PROGRESS,
      tags: progressTags(task),
      fields: { done, settled: done, skipped: 0n },
      time: now,
    },
  ];
}

export interface Holder {
  readonly owner: string;
  readonly bucket: string;
}

/** Copies the last hour, which a task may look back into, and the last point of each series. The old points stay. */
export async function copyState(server: Server, from: Holder, to: Holder): Promise<void> {
  const ours = [STATE, INHIBITIONS, PROGRESS].map((name) => `r._measurement == "${name}"`).join(" or ");
  const query = `import "strings"
stored = (start) => from(bucket: ${quoted(from.bucket)}) |> range(start: start, stop: 1h)
    |> filter(fn: (r) => (${ours}) and r._script == ${quoted(from.owner)})
copy = (tables=<-) => tables |> set(key: "_script", value: ${quoted(to.owner)}) |> to(bucket: ${quoted(to.bucket)})
quietly = (tables=<-, name) => tables |> filter(fn: (r) => false) |> yield(name: name)

stored(start: -1h) |> copy() |> quietly(name: "recent")
stored(start: 0) |> last() |> copy() |> quietly(name: "last")
${everything(MONITORING, "statuses")}
    |> filter(fn: (r) => r._check_id =~ ${checksOf(from.owner)})
    |> last()
    |> map(fn: (r) => ({r with _check_id: ${quoted(to.owner)} + strings.trimPrefix(v: r._check_id, prefix: ${quoted(from.owner)})}))
    |> to(bucket: "${MONITORING}")
    |> quietly(name: "statuses")`;
  await server.rows(`carry over the state of ${from.owner}`, query);
}

/** A regex for the check ids of a script's alerts. */
const checksOf = (owner: string): string => `/^${inRegex(owner)}\\/alert\\d+(~\\d+)?$/`;
