/** Finds the writes that land among a script's own input. */
import type { Report } from "../diagnostics/diagnostic.ts";
import { feedsItself } from "../diagnostics/kinds/arrival.ts";
import { descendants } from "../parse/influxql/tree.ts";
import { compileRegex } from "../parse/regex.ts";
import { demandOf } from "./facts/demand.ts";
import { bucketsReadBy } from "./facts/effects.ts";
import { namedFields, type Needs } from "./needs.ts";
import { isSelector } from "./operators.ts";
import { linksOf, type Plan, type Step } from "./plan.ts";

/** Undefined where only the data can tell. */
type Known = readonly string[] | undefined;

const together = (lists: readonly Known[]): Known =>
  lists.includes(undefined) ? undefined : lists.flatMap((each) => each!);

function measurementsOf(step: Step, plan: Plan): Known {
  const { operator } = step;
  if ("measurement" in operator && operator.measurement) return [operator.measurement.value];
  if (operator.kind === "count") return ["stats"];
  if (operator.kind === "read")
    return operator.measurements.length ? operator.measurements.map(({ value }) => value) : undefined;
  if (operator.kind === "query")
    return together(
      operator.places
        .flatMap((place) => place.measurements)
        .map(({ name, isRegex }) => (isRegex ? undefined : [name])),
    );
  return together(
    linksOf(plan)
      .inputsOf(step)
      .map((input) => measurementsOf(input, plan)),
  );
}

function fieldsOf(step: Step, plan: Plan): Known {
  const { operator } = step;
  if (operator.kind === "query")
    return operator.shape.patterns.length ? undefined : operator.shape.columns.map(({ name }) => name);
  if (operator.kind === "extend" && operator.keep?.length !== 0) return operator.keep ?? operator.as;
  if (operator.kind === "transform" || (operator.kind === "aggregate" && !isSelector(operator.fn)))
    return [operator.as];
  const passes = ["write", "pass", "filter", "group", "shift", "sample", "union", "clip"].includes(
    operator.kind,
  );
  return passes
    ? together(
        linksOf(plan)
          .inputsOf(step)
          .map((input) => fieldsOf(input, plan)),
      )
    : undefined;
}

/** Whether points of these measurements, with these fields, would change what a step gives. */
function wouldTake({ operator }: Step, needs: Needs, measurements: Known, fields: Known): boolean {
  const hasField = (read: readonly string[]): boolean =>
    !fields || read.some((name) => fields.includes(name));
  if (operator.kind === "read") {
    const names = operator.measurements.map(({ value }) => value);
    const isRead = !measurements || !names.length || names.some((name) => measurements.includes(name));
    return isRead && (needs.everyPoint || needs.allFields || hasField(namedFields(needs)));
  }
  if (operator.kind !== "query") return false;
  const isRead = operator.places
    .flatMap((place) => place.measurements)
    .some(
      ({ name, isRegex }) =>
        !measurements ||
        measurements.some((each) => (isRegex ? compileRegex(name).matcher(each).find() : each === name)),
    );
  const names = operator.select.fields
    .flatMap(({ expression }) => descendants(expression))
    .flatMap((each) => (each.kind === "name" ? each.name : []));
  return isRead && (operator.shape.patterns.length > 0 || hasField(names));
}

export function warnOfFeedback(plans: readonly Plan[], report: Report): void {
  for (const plan of plans)
    for (const step of plan.steps) {
      const { operator: write } = step;
      if (write.kind !== "write") continue;
      const isFed = (reader: Step, other: Plan): boolean =>
        bucketsReadBy(reader).includes(write.bucket) &&
        wouldTake(reader, demandOf(other).get(reader.id)!, measurementsOf(step, plan), fieldsOf(step, plan));
      if (plans.some((other) => other.steps.some((reader) => isFed(reader, other))))
        report(feedsItself(step.node.span));
    }
}
