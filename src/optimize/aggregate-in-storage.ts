/** Storage can reduce windows by itself, many times faster than Flux, and what it gives can be written as it is. */
import { demandOf } from "../plan/facts/demand.ts";
import { namedFields } from "../plan/needs.ts";
import type { AggregateFunction } from "../plan/operators.ts";
import { linksOf, mapSteps, type Plan, type Step } from "../plan/plan.ts";

/** `count` and `sum` also give 0 for a window whose points have only other fields. */
const IN_STORAGE: readonly AggregateFunction[] = ["mean", "min", "max", "first", "last"];

/** `from|window|mean`, where the windows do not overlap and nothing else of a point is needed. */
export function aggregateInStorage(plan: Plan): Plan {
  const { soleReaderOf } = linksOf(plan);
  const demand = demandOf(plan);
  const changes = new Map<Step, Step | undefined>();

  for (const first of plan.steps) {
    const passed: Step[] = [];
    let second = soleReaderOf(first);
    for (; second?.operator.kind === "pass"; second = soleReaderOf(second)) passed.push(second);
    const third = second && soleReaderOf(second);
    const [read, window, aggregate] = [first.operator, second?.operator, third?.operator];
    if (read.kind !== "read" || window?.kind !== "window" || aggregate?.kind !== "aggregate") continue;
    const { fn, field, as, usePointTimes } = aggregate;
    const needs = demand.get(first.id)!;
    const bySeries = read.dimensions === "*";
    const otherNames = [...namedFields(needs), ...(bySeries ? [] : needs.tags)].filter(
      (name) => name !== field && !(read.dimensions as readonly string[]).includes(name),
    );
    const fits =
      read.sources.length === 1 &&
      read.measurements.length === 1 &&
      window.period.value === window.every &&
      IN_STORAGE.includes(fn) &&
      !usePointTimes &&
      // Among several series, the first and the last are for Kapacitor's order to decide.
      (bySeries || (fn !== "first" && fn !== "last" && !needs.allTags)) &&
      !(needs.everyPoint || needs.allFields || needs.sureTags.has(field) || otherNames.length);
    if (!fits) continue;
    const operator = {
      kind: "readAggregate",
      read,
      range: first.range,
      every: window.every,
      fn,
      field,
      as,
    } as const;
    const node = {
      ...third!.node,
      comment: [first, ...passed, second!, third!].flatMap((step) => step.node.comment),
    };
    for (const step of [first, ...passed, second!]) changes.set(step, undefined);
    changes.set(third!, { ...third!, operator, node, inputs: [] });
  }
  return {
    ...plan,
    steps: plan.steps.flatMap((step) => (changes.has(step) ? (changes.get(step) ?? []) : step)),
  };
}

/** `…|mean|influxDBOut`: the values need not be made into points and back. */
export function writeAsRead(plan: Plan): Plan {
  const { inputsOf, soleReaderOf } = linksOf(plan);
  const isWrittenAsRead = (step: Step): boolean =>
    step.operator.kind === "readAggregate" && soleReaderOf(step)?.operator.kind === "write";
  return mapSteps(plan, (step) => {
    const { operator } = step;
    if (operator.kind === "readAggregate" && isWrittenAsRead(step))
      return { ...step, operator: { ...operator, asSeries: true } };
    return operator.kind === "write" && inputsOf(step).some(isWrittenAsRead)
      ? { ...step, operator: { ...operator, takesSeries: true } }
      : step;
  });
}
