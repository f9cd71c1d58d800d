/**
 * Kapacitor finds an expression's type anew for each point, whereas Flux needs one type throughout. So an
 * expression becomes one case for each type that it can have, and casts make every case compile on every table.
 */
import { call, fingerprint, ifElse } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { strictly } from "./guards.ts";
import {
  all,
  ALWAYS,
  any,
  assuming,
  is,
  keyOf,
  type Kind,
  kindsOf,
  type Logic,
  negation,
  NEVER,
  simplified,
  type Subject,
  test,
} from "./logic.ts";

export type Type = Kind | "regex" | "time";

export interface Case {
  readonly type: Type;
  /** When Kapacitor's type check gives this type. That check stops at comparisons and logical operators. */
  readonly typed: Logic;
  /** Given `typed`, when the evaluation succeeds. */
  readonly ok: Logic;
  /** Safe to evaluate given `typed` and `ok`. */
  readonly value: Expr;
  /** For a bool: `value` as a condition, and a shorter way to say that all three hold. */
  readonly truth?: Logic;
  readonly holds?: Logic;
  /** For a bare reference. */
  readonly subject?: Subject;
  /** For a literal or a var. */
  readonly constant?: bigint | number | string | boolean;
}

export const validity = (each: Case): Logic => all(each.typed, each.ok);
export const truthOf = (each: Case): Logic => each.truth ?? test(each.value);
export const holdsOf = (each: Case): Logic => each.holds ?? all(validity(each), truthOf(each));
export const caseOf = (cases: readonly Case[], type: Type): Case | undefined =>
  cases.find((each) => each.type === type);

export const cast = (type: Type, v: Expr): Expr => call(type === "duration" ? "int" : type, { v });

export function referenceCases(subject: Subject): Case[] {
  const isBare = subject.kinds.filter((kind) => kind !== "missing").length === 1;
  return subject.kinds.map((type) => ({
    type,
    typed: is(subject, [type]),
    ok: ALWAYS,
    value: isBare || type === "missing" ? subject.value : cast(type, subject.value),
    subject,
  }));
}

/** Flux knows no type for a column that a table lacks, and cannot compile an operator between two such. */
export const mayBeUntyped = ({ subject, value }: Pick<Case, "subject" | "value">): boolean =>
  value === subject?.value && subject.kinds.includes("missing");

export const withKnownType = (each: Case): Expr =>
  mayBeUntyped(each) ? cast(each.type, each.value) : each.value;

/** The result of an operation that evaluates all of its operands; none if they cannot have these types at once. */
export function applied(operands: readonly Case[], type: Type, value: Expr, requires = ALWAYS): Case[] {
  const typed = simplified(all(...operands.map((each) => each.typed)));
  return typed === NEVER
    ? []
    : [{ type, typed, ok: all(...operands.map((each) => each.ok), requires), value }];
}

/** Leaves one case for each type. */
export function byType(cases: readonly Case[]): Case[] {
  return grouped(cases, ({ type }) => type).map(merged);
}

/** One case in place of several that exclude one another and whose values have one Flux type. */
export function merged(cases: Group<Case>): Case {
  const [first] = cases;
  if (cases.length === 1) return first;
  const typed = any(...cases.map((each) => each.typed));
  const facts = assuming(typed, true);
  const values = branches(cases, ({ value }) => fingerprint(value));
  const oks = branches(cases, ({ ok }) => keyOf(ok));
  return {
    type: first.type,
    typed,
    ok: all(...oks.map(({ when, then }) => any(negation(when), then.ok))),
    value: values
      .slice(0, -1)
      .reduceRight(
        (otherwise, { when, then }) => ifElse(strictly(when, facts), then.value, otherwise),
        (values.at(-1)?.then ?? first).value,
      ),
  };
}

function branches(cases: readonly Case[], key: (each: Case) => string): { when: Logic; then: Case }[] {
  const typedIn = (some: readonly Case[]): Logic => any(...some.map((each) => each.typed));
  return grouped(cases, key).map((group) => {
    const others = cases.filter((each) => !group.includes(each));
    return { when: telling(typedIn(group), typedIn(others)), then: group[0] };
  });
}

/** Given that exactly one of the two holds, the shortest test of whether it is the first. */
export function telling(mine: Logic, theirs: Logic): Logic {
  if (theirs === NEVER) return ALWAYS;
  const theirFacts = assuming(theirs, true);
  for (const [subject, kinds] of assuming(mine, true)) {
    if (!kindsOf(subject, theirFacts).some((kind) => kinds.includes(kind))) return is(subject, kinds);
  }
  return mine;
}

type Group<Item> = readonly [Item, ...Item[]];

function grouped<Item>(items: readonly Item[], key: (item: Item) => string): Group<Item>[] {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const name = key(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return [...groups.values()];
}
