/** Moves the requests that a task of version 0.1 left waiting into the outboxes that are served now. */
import { isCourier } from "../../src/convert/header.ts";
import { OUTBOX, type StoredRequest } from "../../src/delivery/outbox.ts";
import { LEVELS } from "../../src/model/index.ts";
import { formatTime, type Point } from "../../src/runtime/index.ts";
import type { LocalTask } from "./local.ts";
import { quoted, type Row, textOf, timeOf } from "./rows.ts";
import type { Server } from "./server.ts";
import { STATUS_LEVELS, writePoints } from "./stored.ts";

export const FORMER_OUTBOX = "tick2flux_outbox_v1";

const requestOf = (row: Row): StoredRequest => ({
  arrival: formatTime(timeOf(row._time)),
  body: textOf(row._body),
  id: textOf(row._id),
  level: LEVELS[STATUS_LEVELS.indexOf(textOf(row._level))] ?? "OK",
  message: textOf(row._message),
  time: formatTime(timeOf(row._status_timestamp)),
  timeout: "0",
  url: textOf(row._url),
});

/**
 * Call it for a task that replaces one of version 0.1, while neither runs. `all` are the folder's tasks, since a topic's
 * courier knows where its handlers' requests go. It may be repeated, and gives how many it moved.
 */
export async function moveFormerRequests(
  server: Server,
  task: LocalTask,
  all: readonly LocalTask[],
  formerBucket = task.header.state,
): Promise<number> {
  const { state: bucket, key, takesOver, redirects = [] } = task.header;
  if (bucket === undefined || formerBucket === undefined || redirects.includes("alerts")) return 0;
  const ofTopics = all.flatMap(({ header }) =>
    isCourier(header) ? Object.entries(header.takesOver ?? {}) : [],
  );
  const queues = new Map([...ofTopics, ...Object.entries(takesOver ?? {})]);
  if (!queues.size) return 0;
  const rows = await server.rows(
    `read ${formerBucket}`,
    `from(bucket: ${quoted(formerBucket)}) |> range(start: -1d, stop: 1h)
    |> filter(fn: (r) => r._measurement == "${FORMER_OUTBOX}" and r._script == ${quoted(key)})
    |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")`,
  );
  const waiting = rows
    .filter((row) => row.stage === 0n && queues.has(textOf(row._handler)))
    .sort((a, b) => Number(timeOf(a._time) - timeOf(b._time)));
  if (!waiting.length) return 0;

  const now = await server.now();
  const moved = waiting.map((row, index): Point => ({
    bucket,
    measurement: OUTBOX,
    tags: {
      _endpoint: queues.get(textOf(row._handler))!,
      _check_id: task.owner + textOf(row._check_id).slice(key.length),
      _handler: textOf(row._handler),
    },
    fields: { arrival: timeOf(row._time), request: `${now} ${JSON.stringify(requestOf(row))}` },
    time: now + BigInt(index),
  }));
  const done = waiting.map((row): Point => ({
    bucket: formerBucket,
    measurement: FORMER_OUTBOX,
    tags: { _script: key, _node: textOf(row._node), _endpoint: textOf(row._endpoint) },
    fields: { stage: 2n },
    time: timeOf(row._time),
  }));
  await writePoints(server, moved);
  await writePoints(server, done);
  return moved.length;
}
