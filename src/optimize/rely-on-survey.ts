/** A read of one surveyed measurement need not find out in each run which names are tags, or test a field's type. */
import type { Estate } from "../estate/estate.ts";
import { surveyed } from "../estate/survey.ts";
import { mapSteps, type Plan } from "../plan/plan.ts";

export function relyOnSurvey(plan: Plan, estate: Estate): Plan {
  return mapSteps(plan, (step) => {
    const { operator } = step;
    if (operator.kind !== "read" && operator.kind !== "query") return step;
    const sources = operator.kind === "read" ? operator.sources : operator.places;
    const names =
      operator.kind === "read"
        ? operator.measurements.map(({ value }) => value)
        : operator.places
            .flatMap((place) => place.measurements)
            .map(({ name, isRegex }) => (isRegex ? "" : name));
    const survey =
      sources.length === 1 && names.length === 1 && surveyed(estate, sources[0]!.dbrp, names[0]!);
    return survey ? { ...step, operator: { ...operator, survey } } : step;
  });
}
