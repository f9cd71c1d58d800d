/** `deploy --adopt`: the tasks take up Kapacitor's alerts where it stands. */
import { isCourier } from "../../../src/convert/header.ts";
import type { Level } from "../../../src/model/index.ts";
import type { DeadmanSettings } from "../../../src/pipeline/options.ts";
import { formatTime } from "../../../src/runtime/index.ts";
import { clockOf } from "../../clock.ts";
import { allPages, taskShape } from "../../pull/inventory.ts";
import type { Kapacitor } from "../../pull/kapacitor.ts";
import { readLevels, type StoredLevel } from "../../status/open-alerts.ts";
import { warn } from "../../terminal/output.ts";
import type { Interlude } from "../apply.ts";
import { scriptIdOf } from "../local.ts";
import type { Change } from "../plan.ts";
import { isTrial } from "../remote.ts";
import { MINUTE } from "../schedule.ts";
import type { Server } from "../server.ts";
import { watermark, writePoints } from "../stored.ts";
import { type OpenEvent, openEventsIn, topicsWithOpenEvents } from "./open-events.ts";
import { adoptedPoints } from "./points.ts";
import { AdoptedScript, type Match, type Miss } from "./script.ts";

export interface Adopted {
  readonly adopted: readonly { id: string; task: string; level: Level; since: string }[];
  /** Open in a task's state, as a trial may leave it, and not in Kapacitor. */
  readonly closed: readonly { id: string; task: string }[];
  readonly unmatched: readonly { id: string; topic: string; level: Level; reason: string }[];
  /** Kapacitor's tasks that the folder's stand for, and that were enabled. */
  readonly replaced: readonly string[];
}

export interface AdoptionOptions {
  readonly deadman?: Partial<DeadmanSettings>;
  readonly disableKapacitor?: boolean;
}

const isLive = ({ remote }: Change): boolean => remote?.task.status === "active" && !isTrial(remote);

export class Adoption implements Interlude {
  readonly changes: ReadonlySet<Change>;
  private readonly results = new Map<AdoptedScript, readonly (Match | Miss)[]>();
  private readonly disabled: string[] = [];
  private strays: OpenEvent[] = [];

  private constructor(
    private readonly server: Server,
    private readonly kapacitor: Kapacitor,
    private readonly scripts: readonly AdoptedScript[],
    private readonly options: AdoptionOptions,
  ) {
    this.changes = new Set(scripts.flatMap(({ changes }) => changes));
  }

  /** Only reads. It does the slow part, so that the switch itself is quick. */
  static async prepare(
    server: Server,
    kapacitor: Kapacitor,
    changes: readonly Change[],
    options: AdoptionOptions,
  ): Promise<Adoption> {
    const scripts = (await allPages(kapacitor, "tasks", taskShape)).flatMap((task) => {
      const own = changes.filter(({ local }) => !isCourier(local.header) && scriptIdOf(local) === task.id);
      if (new Set(own.map(({ local }) => local.owner)).size > 1) {
        warn(`Several scripts are called ${task.id}, so that task of Kapacitor's is left alone.`);
        return [];
      }
      // After the switch, what Kapacitor remembers is out of date.
      const isSpent =
        task.status === "disabled" &&
        own.some((change) => isLive(change) || change.local.header.status === "inactive");
      if (own.length && task.status === "disabled" && !isSpent)
        warn(`${task.id} is disabled in Kapacitor, which then shows only the alerts that have a .topic().`);
      return own.length && !isSpent ? [new AdoptedScript(task, own, options.deadman)] : [];
    });
    const adoption = new Adoption(server, kapacitor, scripts, options);
    const before = await openEventsIn(kapacitor, await topicsWithOpenEvents(kapacitor));
    const [stored, now] = [await adoption.storedLevels(), await server.now()];
    for (const script of scripts)
      adoption.results.set(script, await script.match(server, await script.snapshot(kapacitor), stored, now));
    // Alerts come and go meanwhile, so a stray is one that was open both before and after its script was looked at.
    const seen = new Set([...adoption.results.values()].flat().map(({ event }) => event?.id));
    const unseen = before.filter(({ id }) => !seen.has(id));
    const ids = new Set(unseen.map(({ id }) => id));
    adoption.strays = (
      await openEventsIn(
        kapacitor,
        unseen.map(({ topic }) => topic),
      )
    ).filter(({ id }) => ids.has(id));
    return adoption;
  }

  private async storedLevels(): Promise<StoredLevel[]> {
    const present = await this.server.buckets();
    const tasks = [...this.changes].map(({ local }) => local);
    return readLevels(
      this.server,
      tasks.filter(({ header }) => present.has(header.state ?? "")),
    );
  }

  private get replaced(): AdoptedScript[] {
    return this.scripts.filter(
      ({ task, changes }) => task.status === "enabled" && changes.every(({ status }) => status === "active"),
    );
  }

  /** For each script, Kapacitor has told of all before one instant, and the tasks tell of all after it. */
  async run(): Promise<void> {
    const { server, kapacitor } = this;
    const stored = await this.storedLevels();
    const clock = await clockOf(server);
    const disabling = new Set(this.options.disableKapacitor ? this.replaced : []);
    for (const script of this.scripts) {
      const now = clock();
      const snapshot = await script.snapshot(kapacitor);
      if (disabling.has(script)) {
        this.disabled.push(script.task.id);
        await kapacitor.setStatus(script.task.id, "disabled");
      }
      const results = await script.match(server, snapshot, stored, now);
      // Kapacitor holds a window until a later point comes, and a point that is written again does no harm.
      const done =
        script.places.length || !script.changes.some(({ local }) => local.header.writes.length)
          ? now
          : now - MINUTE;
      await writePoints(server, [
        ...results.flatMap((result) =>
          "place" in result ? adoptedPoints(result.place, result.group, result.event, now) : [],
        ),
        ...script.changes.flatMap(({ local }) => watermark(local, done, now)),
      ]);
      this.results.set(script, results);
    }
  }

  /** It is better that both sides page than that neither does. */
  async undo(): Promise<void> {
    for (const id of this.disabled) {
      await this.kapacitor
        .setStatus(id, "enabled")
        .catch(() => warn(`${id} may still be disabled in Kapacitor. Enable it, or run this again.`));
    }
  }

  get outcome(): Adopted {
    const results = [...this.results.values()].flat();
    const matches = results.filter((result) => "place" in result);
    const misses = results.filter((result) => "reason" in result);
    const settled = new Set(matches.map(({ id }) => id));
    const strays = this.strays.map((event) => ({ event, reason: "no task of this deploy raises it" }));
    // An alert is in each topic that it is published to, and each script that shares a topic sees it there.
    const unmatched = new Map(
      [...strays, ...misses].flatMap(({ event: { id, topic, level }, reason }) =>
        settled.has(id) ? [] : [[id, { id, topic, level, reason }]],
      ),
    );
    return {
      adopted: matches.flatMap(({ id, place, event }) =>
        event ? { id, task: place.scriptId, level: event.level, since: formatTime(event.since) } : [],
      ),
      closed: matches.flatMap(({ id, place, event }) => (event ? [] : { id, task: place.scriptId })),
      unmatched: [...unmatched.values()],
      replaced: this.replaced.map(({ task }) => task.id),
    };
  }
}
