/** Runs a case's tasks on the real server, run after run, while its points arrive. */
import {
  type FieldValue,
  formatTime,
  loadFlux,
  parseTime,
  type Point,
  scheduleOf,
  writeLineProtocol,
} from "../../src/runtime/index.ts";
import { type Case, type CaseEvent, postedEvent } from "../../test/cases/case.ts";
import type { Organization } from "../support/organization.ts";
import type { Receiver } from "../support/receiver.ts";

const NOT_TAGS = ["result", "table", "_start", "_stop", "_time", "_value", "_field", "_measurement"];

export async function writePoints(organization: Organization, points: readonly Point[]): Promise<void> {
  for (const bucket of new Set(points.map((point) => point.bucket))) {
    const lines = points.filter((point) => point.bucket === bucket).map(writeLineProtocol);
    await organization.write(bucket, lines.join("\n"));
  }
}

/** All but the system's buckets, one field a point. */
export async function storedPoints(organization: Organization): Promise<Point[]> {
  const points: Point[] = [];
  for (const bucket of (await organization.buckets()).keys()) {
    if (bucket.startsWith("_")) continue;
    const flux = `from(bucket: ${JSON.stringify(bucket)}) |> range(start: 0, stop: 2200-01-01)`;
    for (const row of await organization.query(flux)) {
      const tags = Object.entries(row).filter(([label]) => !NOT_TAGS.includes(label));
      points.push({
        bucket,
        measurement: String(row._measurement),
        tags: Object.fromEntries(tags) as Record<string, string>,
        fields: { [String(row._field)]: row._value as FieldValue },
        time: parseTime(String(row._time))!,
      });
    }
  }
  return points;
}

/** The buckets must exist, and the tasks must post their alerts to the receiver. Gives the events. */
export async function onServer(
  { points, start, end }: Case,
  tasks: readonly { flux: string }[],
  organization: Organization,
  receiver: Receiver,
): Promise<CaseEvent[]> {
  const due: { flux: string; now: bigint; clock: bigint }[] = [];
  for (const { flux } of tasks) {
    const schedule = scheduleOf(await loadFlux(flux));
    for (const now of schedule.after(start - 1n)) {
      if (now > end) break;
      due.push({ flux, now, clock: now + schedule.offset });
    }
  }
  let waiting: readonly Point[] = points;
  for (const { flux, now, clock } of due.sort((a, b) => Number(a.clock - b.clock))) {
    await writePoints(
      organization,
      waiting.filter(({ time }) => time <= clock),
    );
    waiting = waiting.filter(({ time }) => time > clock);
    await organization.query(flux, formatTime(now));
  }
  return receiver.requests.splice(0).map(({ body }) => postedEvent(body));
}
