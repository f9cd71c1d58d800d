/**
 * Kapacitor's API gives an open alert's id, and a task keeps its state by group. To get from one to the other, the
 * model runs the script on the latest point of each of the server's series, with every alert made to fire.
 */
import { readsOf } from "../../../src/estate/survey-reads.ts";
import { type ModelEvent, type PlainPoint, type PlainValue, replay } from "../../../src/model/index.ts";
import type { Pipeline, PipelineNode } from "../../../src/pipeline/graph.ts";
import { buildPipeline } from "../../../src/pipeline/pipeline.ts";
import { quoted, type Row, tagsOf, textOf } from "../rows.ts";
import { MINUTE } from "../schedule.ts";
import type { Server } from "../server.ts";

export type Group = Pick<ModelEvent, "name" | "group" | "tags">;

/** For each alert node, by its name, the groups that each id stands for. */
export type GroupsById = ReadonlyMap<string, ReadonlyMap<string, readonly Group[]>>;

const STEP = MINUTE / 4n;
const PERIOD = { start: 0n, end: 5n * MINUTE };

const always = () => {
  const node = buildPipeline("stream|from()|where(lambda: TRUE)", { dbrps: [] }, () => {})?.nodes.at(-1);
  return node?.kind === "where" ? node.props.lambda : undefined;
};

/** What makes a node pass on something of every group within a few minutes. */
function eagerProps(node: PipelineNode, lambda: ReturnType<typeof always>, isUnfiltered: boolean): object {
  switch (node.kind) {
    case "alert":
      return { crit: lambda, flapping: undefined, stateChangesOnly: { interval: 0n }, inhibit: [] };
    case "window":
      return { period: MINUTE, every: MINUTE, periodCount: 0n, everyCount: 0n };
    case "query": {
      const { tags, time } = node.props.groupBy;
      return {
        period: MINUTE,
        every: MINUTE,
        cron: "",
        offset: 0n,
        groupBy: { tags, time: time && { every: STEP, offset: 0n } },
      };
    }
    case "stats":
      return { interval: MINUTE };
    case "sample":
      return { rate: { kind: "int", value: 1n } };
    case "movingAverage":
      return { window: 2n };
    case "where":
      return isUnfiltered ? { lambda } : {};
    case "from":
      return isUnfiltered ? { where: undefined } : {};
    default:
      return {};
  }
}

function pointsOf(rows: readonly Row[]): Omit<PlainPoint, "bucket" | "time">[] {
  const series = new Map<
    string,
    { measurement: string; tags: Record<string, string>; fields: Record<string, PlainValue> }
  >();
  for (const row of rows) {
    const [measurement, tags] = [textOf(row._measurement), tagsOf(row)];
    const id = JSON.stringify([measurement, tags]);
    if (!series.has(id)) series.set(id, { measurement, tags, fields: {} });
    series.get(id)!.fields[textOf(row._field)] = row._value ?? "";
  }
  return [...series.values()];
}

/** The latest point of each series that has had one since `start`, repeated throughout the replay. */
export async function latestSeries(
  server: Server,
  pipeline: Pipeline,
  buckets: readonly string[],
  start: bigint,
): Promise<PlainPoint[]> {
  const reads = readsOf(pipeline);
  const dbrps = [
    ...new Set(reads.map(({ dbrp }) => `${dbrp.database}/${dbrp.retentionPolicy || "autogen"}`)),
  ];
  const measurements = reads.some(({ isPattern }) => isPattern)
    ? undefined
    : reads.map(({ measurement }) => measurement);
  const named = measurements?.map((name) => `r._measurement == ${quoted(name)}`).join(" or ");
  const times = Array.from({ length: Number(PERIOD.end / STEP) }, (_, index) => BigInt(index) * STEP);
  const points: PlainPoint[][] = [];
  for (const bucket of buckets) {
    const query = `from(bucket: ${quoted(bucket)}) |> range(start: time(v: ${start})) ${named ? `|> filter(fn: (r) => ${named})` : ""} |> last()`;
    const latest = pointsOf(await server.rows(`read ${bucket}`, query));
    // The settings may have given a bucket any name.
    for (const dbrp of dbrps.includes(bucket) ? [bucket] : dbrps.filter((each) => !buckets.includes(each)))
      points.push(times.flatMap((time) => latest.map((point) => ({ ...point, bucket: dbrp, time }))));
  }
  return points.flat();
}

/**
 * `build` gives a pipeline that may be changed. A series' latest point may no longer pass a filter that it passed when
 * its alert opened, so the ids that a replay without filters adds count too. Throws `NotModelled`.
 */
export function groupsById(build: () => Pipeline, id: string, points: readonly PlainPoint[]): GroupsById {
  const found = new Map<string, Map<string, Group[]>>();
  for (const isUnfiltered of [true, false]) {
    const [pipeline, lambda] = [build(), always()];
    for (const node of pipeline.nodes) Object.assign(node.props, eagerProps(node, lambda, isUnfiltered));
    const seen = new Set<string>();
    for (const event of replay([{ pipeline, id, timeZone: "UTC" }], points, PERIOD)[0]?.events ?? []) {
      const ids = found.get(event.node.name) ?? new Map<string, Group[]>();
      const key = `${event.node.name} ${event.id}`;
      const earlier = seen.has(key) ? (ids.get(event.id) ?? []) : [];
      found.set(
        event.node.name,
        ids.set(event.id, earlier.some(({ group }) => group === event.group) ? earlier : [...earlier, event]),
      );
      seen.add(key);
    }
  }
  return found;
}

/** The tags under which a task stores a group's state. */
export function stateTagsOf({ name, group, tags }: Group): Record<string, string> {
  const isByName = group === name || group.startsWith(`${name}\n`);
  const pairs = `,${isByName ? group.slice(name.length + 1) : group},`;
  const own = [...tags].filter(([tag, value]) => value !== "" && pairs.includes(`,${tag}=${value},`));
  return Object.fromEntries(isByName ? [...own, ["_name", name]] : own);
}
