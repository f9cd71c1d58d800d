/** Kapacitor's alert service, which all tasks share: it holds back inhibited events and remembers each id's last one. */
import type { NodeOf } from "../pipeline/graph.ts";
import type { Tags } from "./messages.ts";
import type { ModelEvent } from "./types.ts";

export interface Inhibitor {
  readonly category: string;
  readonly tags: Tags;
  isActive: boolean;
}

export class Topics {
  private readonly inhibitors: Inhibitor[] = [];
  private readonly byId = new Map<NodeOf<"alert">, Map<string, ModelEvent[]>>();
  private readonly collected: ModelEvent[] = [];
  private raised: ModelEvent[] = [];

  inhibitor(category: string, equalTags: readonly string[], own: Tags): Inhibitor {
    const inhibitor = {
      category,
      tags: new Map(equalTags.map((tag) => [tag, own.get(tag) ?? ""])),
      isActive: false,
    };
    this.inhibitors.push(inhibitor);
    return inhibitor;
  }

  raise(event: ModelEvent): void {
    this.raised.push(event);
  }

  /** Called once a point or a tick has run its course. In Kapacitor an alert races its inhibitor for it; here the inhibitor wins. */
  settle(): void {
    for (const event of this.raised.filter((event) => !this.isInhibited(event))) {
      const ids = this.byId.get(event.node) ?? new Map<string, ModelEvent[]>();
      const earlier = ids.get(event.id) ?? [];
      this.byId.set(event.node, ids.set(event.id, earlier));
      this.collected.push({ ...event, previousLevel: earlier.at(-1)?.level ?? "OK" });
      earlier.push(event);
    }
    this.raised = [];
  }

  private isInhibited({ node, tags }: ModelEvent): boolean {
    const covers = (inhibitor: Inhibitor): boolean =>
      [...inhibitor.tags].every(([tag, value]) => (tags.get(tag) ?? "") === value);
    return this.inhibitors.some(
      (inhibitor) => inhibitor.isActive && inhibitor.category === node.props.category && covers(inhibitor),
    );
  }

  lastEvent(node: NodeOf<"alert">, id: string): ModelEvent | undefined {
    return this.byId.get(node)?.get(id)?.at(-1);
  }

  eventsUntil(end: bigint): ModelEvent[] {
    const all = [...this.byId.values()].flatMap((ids) => [...ids.values()]);
    const shared = new Set(
      all.filter((events) => events.some(({ time, group }) => time <= end && group !== events[0]?.group)),
    );
    return this.collected
      .filter(({ time }) => time <= end)
      .map((event) =>
        shared.has(this.byId.get(event.node)?.get(event.id) ?? [])
          ? { ...event, previousLevel: undefined }
          : event,
      );
  }
}
