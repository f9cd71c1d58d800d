/** One of Kapacitor's tasks beside the converted tasks of its script: which of its open alerts belongs to which group. */
import { NotModelled } from "../../../src/model/index.ts";
import type { Pipeline } from "../../../src/pipeline/graph.ts";
import type { DeadmanSettings } from "../../../src/pipeline/options.ts";
import { buildPipeline } from "../../../src/pipeline/pipeline.ts";
import type { Task } from "../../pull/inventory.ts";
import type { Kapacitor } from "../../pull/kapacitor.ts";
import { groupKey, type StoredLevel } from "../../status/open-alerts.ts";
import type { Change } from "../plan.ts";
import { MINUTE } from "../schedule.ts";
import type { Server } from "../server.ts";
import { type Group, groupsById, type GroupsById, latestSeries, stateTagsOf } from "./groups.ts";
import { type OpenEvent, openEventsOf } from "./open-events.ts";
import type { AlertPlace } from "./points.ts";

/** With no event, the group is open only in the task's state, and is to be closed there. */
export interface Match {
  readonly place: AlertPlace;
  readonly id: string;
  readonly group: Group;
  readonly event?: OpenEvent;
}

export interface Miss {
  readonly event: OpenEvent;
  readonly reason: string;
}

/** What Kapacitor has open for each alert node that it tells of. */
export type Snapshot = ReadonlyMap<AlertPlace, readonly OpenEvent[]>;

/** A silent host's last point is older than its alert, by its deadman's interval. */
const LOOK_BACK = 7n * 24n * 60n * MINUTE;

export class AdoptedScript {
  readonly places: readonly AlertPlace[];
  private groups: Promise<GroupsById | string> | undefined;

  constructor(
    readonly task: Task,
    readonly changes: readonly Change[],
    private readonly deadman: Partial<DeadmanSettings> | undefined,
  ) {
    const pipeline = this.build();
    const { owner = "", header } = changes.find(({ local }) => local.header.state)?.local ?? {};
    const bucket = header?.state;
    const alerts = pipeline?.nodes.filter((node) => node.kind === "alert") ?? [];
    this.places =
      pipeline && bucket
        ? alerts.map((node, index) => ({
            pipeline,
            node,
            name: `alert${index + 1}`,
            scriptId: task.id,
            owner,
            bucket,
          }))
        : [];
  }

  private build(): Pipeline | undefined {
    const { script, vars, dbrps } = this.task;
    const options = {
      dbrps: dbrps.map(({ db, rp }) => ({ database: db, retentionPolicy: rp })),
      vars: vars ?? undefined,
      deadman: this.deadman,
    };
    return buildPipeline(script, options, () => {});
  }

  /** An alert's own handlers listen on a topic that Kapacitor names after it, and drops when the task is disabled. */
  async snapshot(kapacitor: Kapacitor): Promise<Snapshot> {
    const snapshot = new Map<AlertPlace, readonly OpenEvent[]>();
    for (const place of this.places) {
      const { name, props } = place.node;
      const own = await openEventsOf(kapacitor, `main:${this.task.id}:${name}`);
      const events = own ?? (props.topic ? ((await openEventsOf(kapacitor, props.topic)) ?? []) : undefined);
      if (events) snapshot.set(place, events);
    }
    return snapshot;
  }

  private async findGroups(server: Server, earliest: bigint): Promise<GroupsById | string> {
    const present = await server.buckets();
    const buckets = [...new Set(this.changes.flatMap(({ local }) => local.header.reads))].filter((name) =>
      present.has(name),
    );
    const points = await latestSeries(server, this.build()!, buckets, earliest - LOOK_BACK);
    try {
      return groupsById(() => this.build()!, this.task.id, points);
    } catch (error) {
      if (error instanceof NotModelled)
        return `the groups of ${this.task.id} cannot be worked out: ${error.message}`;
      throw error;
    }
  }

  async match(
    server: Server,
    snapshot: Snapshot,
    stored: readonly StoredLevel[],
    now: bigint,
  ): Promise<(Match | Miss)[]> {
    const events = [...snapshot.values()].flat();
    const open = stored.filter(({ owner, level }) => owner === this.places[0]?.owner && level !== "OK");
    if (!events.length && !open.length) return [];
    const earliest = events.reduce((time, { since }) => (since > 0n && since < time ? since : time), now);
    const found = await (this.groups ??= this.findGroups(server, earliest));
    if (typeof found === "string") return events.map((event) => ({ event, reason: found }));

    return [...snapshot].flatMap(([place, events]): (Match | Miss)[] => {
      const ids = found.get(place.node.name) ?? new Map<string, readonly Group[]>();
      const opened = events.map((event): Match | Miss => {
        const [group, ...more] = ids.get(event.id) ?? [];
        if (!group) return { event, reason: "no series on the server gives this id" };
        return more.length
          ? { event, reason: `${more.length + 1} groups share this id` }
          : { place, id: event.id, group, event };
      });
      const openHere = new Set(
        open.filter(({ node }) => node === place.name).map(({ group }) => groupKey(group)),
      );
      const openThere = new Set(events.map(({ id }) => id));
      const closed = [...ids].flatMap(([id, groups]) =>
        groups
          .filter((group) => !openThere.has(id) && openHere.has(groupKey(stateTagsOf(group))))
          .map((group) => ({ place, id, group })),
      );
      return [...opened, ...closed];
    });
  }
}
