/** One script, running: its nodes, joined up. */
import { dbrpName } from "../estate/survey.ts";
import type { PipelineNode } from "../pipeline/graph.ts";
import { GoError, raise } from "./go/values.ts";
import { groupId, groupOf, isData, type Message, rowsOf, type StreamPoint } from "./messages.ts";
import type { Context, Count, Receiver } from "./nodes/node.ts";
import { startNode } from "./nodes/table.ts";
import type { ModelScript, PlainPoint } from "./types.ts";

type Shared = Pick<Context, "clock" | "period" | "database" | "topics">;
type Counts = Map<string, Count>;

function count(counts: Counts, message: Message): void {
  const id = groupId(message);
  if (message.kind === "deletion") counts.delete(id);
  if (!isData(message)) return;
  const { group, emitted } = counts.get(id) ?? { group: groupOf(message), emitted: 0n };
  counts.set(id, { group, emitted: emitted + BigInt(rowsOf(message).length) });
}

/** The task's own `database/policy` pairs, and those that it must have been given for its `from` nodes to see anything. */
export function subscriptionsOf(script: ModelScript): string[] {
  const { dbrps, nodes } = script.pipeline;
  const named = nodes.flatMap((node) => (node.kind === "from" && node.props.database ? [node.props] : []));
  const implied = named.filter(
    ({ database, retentionPolicy }) => retentionPolicy || !dbrps.some((dbrp) => dbrp.database === database),
  );
  return [...new Set([...dbrps, ...implied].map((dbrp) => dbrpName(script, dbrp)))];
}

export class Task {
  readonly points: PlainPoint[] = [];
  readonly errors = new Map<string, number>();
  readonly ended = new Set<PipelineNode>();
  private readonly releases: (() => void)[] = [];
  private readonly receivers = new Map<PipelineNode, Receiver>();
  private readonly counts = new Map<PipelineNode, Counts>();
  private readonly subscriptions: readonly string[];
  private readonly measurements: ReadonlySet<string>;

  constructor(
    readonly script: ModelScript,
    shared: Shared,
  ) {
    const { nodes } = script.pipeline;
    this.subscriptions = subscriptionsOf(script);
    this.measurements = new Set(
      nodes.flatMap((node) => (node.kind === "from" ? [node.props.measurement] : [])),
    );
    for (const node of nodes) {
      const context: Context = {
        ...script,
        ...shared,
        emit: (message) => this.emit(node, message),
        write: (point) => this.points.push(point),
        complain: (message) => this.log(node, message),
        guarded: (work) => {
          this.guard(node, work);
          shared.topics.settle();
        },
        onRelease: (work) => this.releases.push(() => context.guarded(work)),
        countsOf: (observed) => {
          const counts = this.counts.get(observed) ?? new Map();
          this.counts.set(observed, counts);
          return counts;
        },
      };
      this.receivers.set(node, startNode(node, context));
    }
  }

  subscribesTo({ bucket, measurement }: PlainPoint): boolean {
    return (
      this.subscriptions.includes(bucket) && (this.measurements.has(measurement) || this.measurements.has(""))
    );
  }

  /** A task with one `from` that names the measurement and another that names none gets the point twice. */
  receive(point: StreamPoint): void {
    const [source] = this.script.pipeline.nodes;
    if (source?.kind !== "stream") return;
    for (const wanted of [point.name, ""]) {
      if (this.measurements.has(wanted)) this.guard(source, () => this.emit(source, point));
    }
  }

  release(): void {
    for (const work of this.releases) work();
  }

  private emit(node: PipelineNode, message: Message): void {
    const counts = this.counts.get(node);
    if (counts) count(counts, message);
    // A node can be a parent of one child twice, as in `a|join(a)`.
    for (const child of new Set(node.children)) {
      if (this.ended.has(child)) raise(`${child.name} has ended`);
      child.parents.forEach((parent, from) => {
        if (parent === node) this.guard(child, () => this.receivers.get(child)?.(message, from));
      });
    }
  }

  private guard(node: PipelineNode, work: () => void): void {
    try {
      if (!this.ended.has(node)) work();
    } catch (error) {
      if (!(error instanceof GoError)) throw error;
      this.ended.add(node);
      this.log(node, error.message);
    }
  }

  private log(node: PipelineNode, message: string): void {
    const line = `${node.name}: ${message}`;
    this.errors.set(line, (this.errors.get(line) ?? 0) + 1);
  }
}
