/** Where lowering meets delivery. */
import { storing, type Telling } from "../../delivery/index.ts";
import { pipe } from "../../flux/build.ts";
import type { Expr, Property } from "../../flux/tree.ts";
import { longestGap } from "../../plan/plan.ts";
import type { Context } from "../context.ts";

/** `rows` are one table, in the order in which to send them. */
export function handOver(rows: Expr, telling: Telling, { code, node, script, report, plan }: Context): void {
  const steps = storing(telling, {
    script,
    report,
    interval: longestGap(plan.schedule),
    isPart: plan.part !== "",
    name: code.name,
  });
  // A body that takes several steps would hide the pipeline around it.
  const named = ({ key, value }: Property): Property =>
    key === "body" && value.type === "function" && value.locals.length
      ? { key, value: code.define(`${node.name}Body`, value) }
      : { key, value };
  code.save(node.name, pipe(rows, ...steps.map((step) => ({ ...step, args: step.args.map(named) }))));
  code.tellings.push(telling);
}
