/** Watches a running Kapacitor, with GET alone. */
import * as z from "zod";
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import { parseTime } from "../../src/runtime/index.ts";
import { allPages, listOf, taskShape } from "../pull/inventory.ts";
import { type Kapacitor, RefusedRequest } from "../pull/kapacitor.ts";
import { type AlertEvent, type Counts, LEVELS } from "./events.ts";
import { type AlertOutput, alertOutputs, type WriteOutput, writeOutputs } from "./outputs.ts";

const statisticsShape = z.object({
  id: z.string(),
  stats: z
    .object({ "node-stats": z.record(z.string(), z.record(z.string(), z.unknown())).nullish() })
    .nullish(),
});
const topicsShape = z.object({ topics: listOf(z.object({ id: z.string(), collected: z.number() })) });
const stateShape = z.object({ level: z.enum(LEVELS), time: z.string(), message: z.string() });
const eventsShape = z.object({ events: listOf(z.object({ id: z.string(), state: stateShape })) });

export interface KapacitorTask {
  readonly id: string;
  readonly isRunning: boolean;
  /** False for a script that we cannot read. */
  readonly isUnderstood: boolean;
  readonly alerts: readonly AlertOutput[];
  readonly writes: readonly WriteOutput[];
}

export async function readKapacitorTasks(kapacitor: Kapacitor): Promise<KapacitorTask[]> {
  const tasks = await allPages(kapacitor, "tasks", taskShape.extend({ executing: z.boolean() }));
  return tasks.map(({ id, script, vars, dbrps: given, executing }) => {
    const dbrps = given.map(({ db, rp }) => ({ database: db, retentionPolicy: rp }));
    const pipeline = buildPipeline(script, { dbrps, vars: vars ?? undefined }, () => {});
    return {
      id,
      isRunning: executing,
      isUnderstood: pipeline !== undefined,
      alerts: pipeline ? alertOutputs(pipeline, id) : [],
      writes: pipeline ? writeOutputs(pipeline) : [],
    };
  });
}

/** What each node of each task has done since the task started. */
export class Counters {
  private constructor(private readonly tasks: readonly z.infer<typeof statisticsShape>[]) {}

  static async read(kapacitor: Kapacitor): Promise<Counters> {
    return new Counters(await allPages(kapacitor, "tasks", statisticsShape));
  }

  count(task: string, node: string, counter: string): number {
    return Number(this.tasks.find(({ id }) => id === task)?.stats?.["node-stats"]?.[node]?.[counter] ?? 0);
  }

  eventsSince(earlier: Counters, task: string, node: string): Counts {
    const [OK = 0, INFO = 0, WARNING = 0, CRITICAL = 0] = ["oks", "infos", "warns", "crits"].map(
      (level) =>
        this.count(task, node, `${level}_triggered`) - earlier.count(task, node, `${level}_triggered`),
    );
    return { OK, INFO, WARNING, CRITICAL };
  }
}

/** Collects the events of some topics. A topic whose count has not moved is not read again. */
export class TopicWatch {
  /** By topic. One that Kapacitor does not have, or whose name its API cannot take, is absent. */
  readonly events = new Map<string, AlertEvent[]>();
  private readonly collected = new Map<string, number>();
  private readonly latest = new Map<string, string>();

  constructor(
    private readonly kapacitor: Kapacitor,
    private readonly topics: ReadonlySet<string>,
  ) {}

  /** What is new is noted with the time that `clock` gives. */
  async look(clock: () => bigint): Promise<void> {
    const { topics } = await this.kapacitor.get("/alerts/topics", topicsShape);
    for (const { id: topic, collected } of topics) {
      if (!this.topics.has(topic) || this.collected.get(topic) === collected) continue;
      const answer = await this.kapacitor
        .get(`/alerts/topics/${encodeURIComponent(topic)}/events`, eventsShape)
        .catch((error: unknown) => {
          if (!(error instanceof RefusedRequest && [301, 307, 404].includes(error.status))) throw error;
        });
      this.collected.set(topic, collected);
      if (answer) this.note(topic, answer.events, clock());
    }
  }

  private note(topic: string, shown: z.infer<typeof eventsShape>["events"], noticed: bigint): void {
    const events = this.events.get(topic) ?? [];
    this.events.set(topic, events);
    for (const { id, state } of shown) {
      const [key, text] = [`${topic}\n${id}`, JSON.stringify(state)];
      if (this.latest.get(key) !== text)
        events.push({ ...state, id, time: parseTime(state.time) ?? 0n, noticed });
      this.latest.set(key, text);
    }
  }
}
