/**
 * Levels whose lambdas use `sigma`, `count` or `spread`. Each evaluation changes what those remember, all groups share
 * that, and how often Kapacitor evaluates a lambda depends on the group's level. So one pass goes through every point
 * in order, and follows all the levels and all the memories.
 */
import { statefulCalls, translateCondition } from "../../expressions/lambdas/index.ts";
import { lib, toInt, toText } from "../../expressions/steps.ts";
import { groupId, joined } from "../../expressions/templates/index.ts";
import { and, assign, binary, call, column, id, ifElse, imported, int, str, text } from "../../flux/build.ts";
import type { Assignment, Expr } from "../../flux/tree.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { Alert, Level } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Flow } from "../flow/flow.ts";
import { evaluatedOnce, scannedWith } from "../flow/lambdas.ts";
import { MEMORY, stateNode } from "../flow/memory.ts";
import { scopeOf, viewOf } from "../flow/view.ts";
import { OK, RANKS } from "./ranks.ts";

const PART = "levels";
/** The memory is these, and then that of each stateful lambda, with `;` between them. */
const HEAD = ["rank", "levels", "batch", "given"] as const;
const AT_FIRST = "0;;;0";

const split = (v: Expr): Expr => call(imported("strings", "split"), { v, t: str(";") });
const at = (array: Expr, index: number): Expr => ({ type: "index", array, index: int(index) });

function statefulParts({ levels }: Alert): Map<Lambda, string> {
  const all = levels.flatMap(({ name, reach, reset }) => [
    [reach, name] as const,
    ...(reset ? [[reset, `${name}Reset`] as const] : []),
  ]);
  return new Map(all.filter(([lambda]) => statefulCalls(lambda).length > 0));
}

export const hasStatefulLevels = (alert: Alert): boolean => statefulParts(alert).size > 0;

/** Earlier tasks kept each lambda's memory under its own name. A task that has none of its own yet goes on from those. */
function firstMemory(parts: readonly string[], context: Context): Expr {
  const saved = (part: string): Expr => lib("savedText", { node: stateNode(context, part) });
  const former = parts
    .map(saved)
    .reduce((all, each) => binary(binary(all, "+", str(";")), "+", each), str(AT_FIRST));
  return context.code.define(
    `${context.node.name}Start`,
    ifElse(binary(saved(PART), "==", str("")), former, str(AT_FIRST + ";".repeat(parts.length))),
  );
}

export function withStatefulRanks(input: Flow, alert: Alert, context: Context): { flow: Flow; rank: Expr } {
  const { code } = context;
  const parts = statefulParts(alert);
  const scope = scopeOf(input, context);
  const locals: Assignment[] = [];
  const local = (name: string, value: Expr): Expr =>
    id(locals[locals.push(assign(code.name(name), value)) - 1]!.name);

  const was = local(
    "was",
    split(ifElse(binary(MEMORY, "==", str("")), firstMemory([...parts.values()], context), MEMORY)),
  );
  const before = (name: (typeof HEAD)[number]): Expr => at(was, HEAD.indexOf(name));
  const memories = new Map([...parts.keys()].map((lambda, index) => [lambda, at(was, HEAD.length + index)]));
  const group = local("groupId", lib("asTagValue", { text: groupId(viewOf(input)) }));
  const last = local("lastLevel", lib("levelAmong", { levels: before("levels"), id: group }));
  // All the points of a batch are judged from the level that its group had before it.
  const key = input.batches?.key.map((name) => lib("orEmpty", { v: column(name) }));
  const batch = key && local("batchId", lib("asTagValue", { text: text(group, ...key) }));
  const goesOn = batch && binary(batch, "==", before("batch"));
  const given = goesOn ? local("givenLevel", ifElse(goesOn, toInt(before("given")), last)) : last;

  let rank = OK;
  function attempt(
    lambda: Lambda,
    { name }: Level,
    outcome: "surelyHolds" | "fails",
    atOwnLevel: boolean,
  ): void {
    const isOpen = rank === OK ? [] : [binary(rank, "==", OK)];
    const when = and(...isOpen, ...(atOwnLevel ? [binary(given, "==", RANKS[name])] : []));
    const memory = memories.get(lambda);
    const after = memory && evaluatedOnce(lambda, { memory, when, scope, locals }, context);
    if (after) memories.set(lambda, local(`${parts.get(lambda)}Memory`, after.memory));
    rank = local(
      "rank",
      ifElse(and(when, translateCondition(lambda, after?.scope ?? scope)[outcome]), RANKS[name], rank),
    );
  }
  // Where a group's own level no longer holds, Kapacitor tries its reset, and then the level once more.
  for (const level of alert.levels) {
    attempt(level.reach, level, "surelyHolds", false);
    if (level.reset) attempt(level.reset, level, "fails", true);
    if (parts.has(level.reach)) attempt(level.reach, level, "surelyHolds", true);
  }

  const level = goesOn ? ifElse(and(goesOn, binary(last, alert.all ? "<" : ">", rank)), last, rank) : rank;
  const levels = lib("withLevelOf", { levels: before("levels"), id: group, level });
  const next = joined([toText(rank), levels, batch ?? str(""), toText(given), ...memories.values()], ";");
  const { flow, memory } = scannedWith(
    input,
    { next, locals, part: PART, isShared: true, span: [...parts.keys()][0]!.span },
    context,
  );
  return { flow, rank: toInt(at(split(memory), HEAD.indexOf("rank"))) };
}
