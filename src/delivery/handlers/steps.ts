/** Lets a request's body be built in named steps, which become the variables of its function. */
import { assign, fingerprint, id, isTrue, rowFn, str, TRUE } from "../../flux/build.ts";
import { isReservedName } from "../../flux/reserved.ts";
import type { Assignment, Expr } from "../../flux/tree.ts";
import { descendantsOf, mapChildren } from "../../flux/walk.ts";

type Step = Expr & { readonly stepName?: string };

export const readsRow = (expr: Expr): boolean =>
  descendantsOf(expr).some((each) => each.type === "identifier" && each.name === "r");

/** An expression of fewer nodes reads better where it is used. */
const SHORTEST_STEP = 7;

/** A step is worked out even where a condition would pass over it, so it must not be able to fail. */
export function step(name: string, value: Expr): Expr {
  if ("stepName" in value || descendantsOf(value).length < SHORTEST_STEP || !readsRow(value)) return value;
  const named: Step = { ...value, stepName: name };
  // `text` would take an interpolation apart, and lose its name. `inSteps` takes the wrapping off again.
  return value.type === "interpolation"
    ? { type: "conditional", test: TRUE, then: named, otherwise: str("") }
    : named;
}

const camelCase = (words: string): string =>
  words
    .replace(/^[^A-Za-z]+/, "")
    .replace(/[^A-Za-z0-9]+(.?)/g, (_gap, next: string) => next.toUpperCase())
    .replace(/^./, (first) => first.toLowerCase()) || "part";

/** `(r) => result`, with its steps before it. */
export function inSteps(result: Expr): Expr {
  const taken = new Set(
    descendantsOf(result).flatMap((each) => (each.type === "identifier" ? each.name : [])),
  );
  const steps = new Map<string, Assignment>();

  function freeName(wanted: string): string {
    const stem = isReservedName(wanted) ? `${wanted}Part` : wanted;
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
    taken.add(name);
    return name;
  }

  function visit(given: Step): Expr {
    if (given.type === "conditional" && isTrue(given.test)) return visit(given.then);
    const { stepName, ...expr } = given;
    const value = mapChildren(expr, visit);
    if (stepName === undefined) return value;
    const key = fingerprint(value);
    if (!steps.has(key)) steps.set(key, assign(freeName(camelCase(stepName)), value));
    return id(steps.get(key)!.name);
  }

  const last = visit(result);
  return rowFn(last, [...steps.values()]);
}
