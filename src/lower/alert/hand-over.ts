/** Where lowering meets delivery. */
import { storing, type Telling } from "../../delivery/index.ts";
import { pipe } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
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
  code.save(node.name, pipe(rows, ...steps));
  code.tellings.push(telling);
}
