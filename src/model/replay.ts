import type { Pipeline, PipelineNode } from "../pipeline/graph.ts";
import { Clock } from "./clock.ts";
import { MINUTE } from "./go/time.ts";
import { Database } from "./influxql/database.ts";
import { byTime, type StreamPoint } from "./messages.ts";
import { rowOf } from "./points.ts";
import { Task } from "./task.ts";
import { Topics } from "./topics.ts";
import type { ModelScript, Outcome, Period, PlainPoint } from "./types.ts";

const HOLDING = ["window", "join", "union", "flatten", "combine"];

/** Whether it may hold its last result until a later point comes. */
export const holdsResults = (node: PipelineNode): boolean =>
  HOLDING.includes(node.kind) ||
  (node.parents[0]?.provides === "stream" ? "usePointTimes" in node.props : node.kind === "groupBy");

/** Whether later points would release something. A window of a count would take them in. */
function needsRelease({ nodes }: Pipeline): boolean {
  if (nodes.some((node) => node.kind === "window" && node.props.periodCount > 0n)) return false;
  return nodes.some(holdsResults);
}

/** So far that no later point shares a window with an earlier one, or is shifted among them. */
const reachOf = ({ nodes }: Pipeline): bigint =>
  nodes.reduce((reach, node) => {
    if (node.kind === "window") return reach + node.props.period + node.props.every;
    if (node.kind === "query") return reach + node.props.period + node.props.every + node.props.offset;
    return node.kind === "shift"
      ? reach + (node.props.shift < 0n ? -node.props.shift : node.props.shift)
      : reach;
  }, MINUTE);

function streamPoint(point: PlainPoint, delay: bigint): StreamPoint {
  const cut = point.bucket.lastIndexOf("/");
  const origin = { database: point.bucket.slice(0, cut), retentionPolicy: point.bucket.slice(cut + 1) };
  const { time, tags, fields } = rowOf(point);
  return {
    time: time + delay,
    tags,
    fields,
    kind: "point",
    name: point.measurement,
    dimensions: [],
    byName: false,
    origin,
  };
}

/**
 * Runs scripts side by side as one Kapacitor would, and gives each one's outcome. Two things differ, because no
 * schedule could match them: windows, queries and stats are aligned, and what is held for a later point is released at the end.
 * Throws NotModelled.
 */
export function replay(
  scripts: readonly ModelScript[],
  points: readonly PlainPoint[],
  period: Period,
): Outcome[] {
  const { start, end } = period;
  // Starting just early puts the first tick of `stats` on the start itself.
  const [clock, topics] = [new Clock(start - 1n), new Topics()];
  const releaseDelay = (some: readonly ModelScript[]): bigint =>
    some.reduce((delay, { pipeline }) => delay + reachOf(pipeline), end - start);
  let last = end;
  const tasks = scripts.map((script) => {
    if (script.pipeline.type === "stream" || !needsRelease(script.pipeline))
      return new Task(script, { clock, topics, period, database: new Database(points, script.survey) });
    // Its queries go on, and find the same points again.
    const delay = releaseDelay([script]);
    const database = new Database(
      [...points, ...points.map((each) => ({ ...each, time: each.time + delay }))],
      script.survey,
    );
    if (end + delay > last) last = end + delay;
    return new Task(script, { clock, topics, period: { start, end: end + delay }, database });
  });
  const arrivals = points.filter(({ time }) => time < end).sort(byTime);

  const feed = (to: readonly Task[], delay: bigint): void => {
    if (to.length === 0) return;
    arrivals.forEach((plain, index) => {
      const takers = to.filter((task) => task.subscribesTo(plain));
      if (takers.length === 0) return;
      const point = streamPoint(plain, delay);
      // A point arrives just after its time, each a little less late than the last, so that none ties with a timer.
      clock.advance(point.time + BigInt(arrivals.length - index));
      for (const task of takers) task.receive(point);
      topics.settle();
    });
  };

  const streams = tasks.filter(({ script }) => script.pipeline.type === "stream");
  const holding = streams.filter(({ script }) => needsRelease(script.pipeline));
  feed(streams, 0n);
  feed(holding, releaseDelay(holding.map(({ script }) => script)));
  clock.advance(last + 2n);
  for (const task of tasks) if (task.script.releasesAll) task.release();

  const events = topics.eventsUntil(end);
  return tasks.map((task) => ({
    events: events.filter(({ node }) => task.script.pipeline.nodes.includes(node)),
    points: task.points.filter(({ time }) => time <= end),
    errors: task.errors,
    crashed: task.ended.size > 0,
  }));
}
