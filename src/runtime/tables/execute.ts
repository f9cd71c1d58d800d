/** Plans streams as the server does, and runs them. */
import type { Context } from "../context.ts";
import { fail, placed } from "../errors.ts";
import { tablesOf, type Flow, type Stream } from "./stream.ts";
import type { Table } from "./table.ts";

export interface Result {
  readonly name: string;
  readonly tables: readonly Table[];
}

class Plan {
  /** In the order in which the server numbers them, parents first. */
  readonly steps = new Map<Stream, { readonly number: number; children: number }>();
  private readonly merged = new Map<Stream, Stream>();
  private readonly flows = new Map<Stream, Flow>();

  constructor(
    roots: Iterable<Stream>,
    private readonly context: Context,
  ) {
    for (const root of roots) this.add(root);
    for (const step of this.steps.keys()) this.mergeWithParent(step);
    // The server starts every read at once, before anything that the plan writes has arrived.
    const seen = new Set<Stream>();
    for (const root of roots) this.read(root, seen);
  }

  private add(step: Stream): void {
    if (this.steps.has(step)) return;
    for (const parent of step.parents) {
      this.add(parent);
      this.steps.get(parent)!.children++;
    }
    this.steps.set(step, { number: this.context.planned++, children: 0 });
  }

  private planned(step: Stream): Stream {
    return this.merged.get(step) ?? step;
  }

  private mergeWithParent(step: Stream): void {
    const parent = step.parents[0];
    if (!step.merge || this.steps.get(parent!)!.children > 1) return;
    const both = step.merge(this.planned(parent!));
    if (!both) return;
    both.place ??= parent!.place ?? step.place;
    this.merged.set(step, both);
  }

  private read(step: Stream, seen: Set<Stream>): void {
    if (seen.has(step)) return;
    seen.add(step);
    const { parents } = this.planned(step);
    if (parents.length === 0) this.flowOf(step);
    for (const parent of parents) this.read(parent, seen);
  }

  private flowOf(given: Stream): Flow {
    const step = this.planned(given);
    let flow = this.flows.get(step);
    if (flow) return flow;
    try {
      flow = step.transform(
        step.parents.map((parent) => this.flowOf(parent)),
        this.context,
      );
      this.context.allow(
        "rows",
        flow.tables.reduce((count, { rows }) => count + rows.length, 0),
      );
      this.context.checkTime();
    } catch (error) {
      throw placed(error, step.place);
    }
    this.flows.set(step, flow);
    return flow;
  }

  tablesOf(step: Stream): readonly Table[] {
    try {
      return tablesOf(this.flowOf(step));
    } catch (error) {
      throw placed(error, step.place);
    }
  }
}

/** Runs one stream now, with all that feeds it, as `findColumn` does. */
export const runStream = (stream: Stream, context: Context): readonly Table[] =>
  new Plan([stream], context).tablesOf(stream);

/** Runs the main program's streams together, each step once. */
export function runProgram(context: Context): Result[] {
  if (context.roots.size === 0) {
    fail(
      'this Flux script returns no streaming data. Consider adding a "yield" or invoking streaming functions directly, without performing an assignment',
    );
  }
  const plan = new Plan(context.roots, context);
  const outputs = new Map<string, Stream>();
  for (const [step, { number, children }] of plan.steps) {
    const { result } = step;
    const yielded = result && "yielded" in result;
    if (children > 0 && !yielded) continue;
    const name = yielded ? result.yielded : result ? result.effect + number : "_result";
    if (outputs.has(name)) fail(`tried to produce more than one result with the name "${name}"`, step.place);
    outputs.set(name, step);
  }
  return [...outputs].map(([name, step]) => ({ name, tables: plan.tablesOf(step) }));
}
