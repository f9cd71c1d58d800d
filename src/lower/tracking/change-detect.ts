/** `|changeDetect('status')` remembers, for each group, the values of the last point that it let through. */
import { filter, lib } from "../../expressions/steps.ts";
import { and, assign, binary, column, id, ifElse, int, or, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Lowering } from "../context.ts";
import { through } from "../flow/flow.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued, MEMORY, scan } from "../flow/memory.ts";
import { valueIn } from "../flow/packing.ts";
import { has } from "../flow/view.ts";

/** The memory is 1 or 0, for whether the row was a change, and then each value, with tabs between them. */
export const changes: Lowering<"changes"> = (props, [input], context) => {
  const entries = props.fields.flatMap((name) => input.fields.named.get(name) ?? []);
  const flow = through(keepingHeads(input, context), filter(or(...entries.map(has))));
  const part = (memory: Expr, index: number): Expr => lib("tabbedPart", { memory, index: int(index) });
  const values = entries.map((entry) => ifElse(has(entry), lib("asMemory", { v: valueIn(entry) }), str("")));
  const changed = or(
    ...entries.map((entry, index) => and(has(entry), binary(values[index]!, "!=", part(MEMORY, index + 1)))),
  );
  const local = context.code.name("changed");
  const next = ifElse(
    id(local),
    text("1", ...values.flatMap((value) => ["\t", value])),
    text("0", ...values.flatMap((_value, index) => ["\t", part(MEMORY, index + 1)])),
  );
  return continued(
    flow,
    {
      steps: [scan(next, [assign(local, changed)])],
      state: column("_memory"),
      then: filter(binary(part(column("_memory"), 0), "==", str("1"))),
    },
    context,
  );
};
