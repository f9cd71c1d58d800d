/**
 * A group that is at rest, and none of whose points crosses a threshold, causes no event and changes no state, so it
 * need not be read. Storage finds the others far faster than Flux can look at them all. The thresholds are carried
 * back from the alerts, through each step of which it can be said what they take of its input.
 */
import { type Threshold, thresholds } from "../expressions/lambdas/index.ts";
import { copiedName } from "../expressions/lambdas/tree.ts";
import { isStateful, lambdasOf } from "../plan/facts/demand.ts";
import { type Facts, factsOf, isGroupedBy } from "../plan/facts/streams.ts";
import type { Operator, OperatorOf, Query, Watch } from "../plan/operators.ts";
import { linksOf, mapSteps, type Plan, type Step } from "../plan/plan.ts";
import { bare } from "../plan/query/shape.ts";

interface Interest extends Omit<Watch, "tag" | "by"> {
  /** Of each step on the way that works on whole groups. */
  readonly groupings: readonly Facts[];
}

/** Undefined where a threshold on a step's output says nothing of its input. */
type Carry = (threshold: Threshold) => readonly Threshold[] | undefined;

const PICKING = ["first", "last", "min", "max", "percentile", "mode"];
const AVERAGING = ["mean", "median"];
/** What `stateCount` and `stateDuration` give a point for which their lambda does not hold. */
const AT_REST = -1;
/** Any tag tells series apart, those that lack it too. Most estates have this one. */
const USUAL_TAG = "host";

/** An average lies between its least and its greatest value, and rounding can take it just past a bound that they meet. */
function throughFunction(threshold: Threshold, fn: string, field: string): Threshold[] | undefined {
  if (PICKING.includes(fn)) return [{ ...threshold, name: field }];
  if (!AVERAGING.includes(fn) || threshold.operator === "!=") return undefined;
  return [{ ...threshold, name: field, operator: threshold.operator.startsWith("<") ? "<=" : ">=" }];
}

function failsAtRest({ operator, constant }: Threshold): boolean {
  const bound = Number(constant);
  return operator === ">" ? bound >= AT_REST : (operator === ">=" || operator === "==") && bound > AT_REST;
}

function throughCopies({ lambdas, as, tags }: OperatorOf<"extend">): Carry | undefined {
  if (tags.length || lambdas.some(isStateful)) return undefined;
  return (threshold) => {
    if (!as.includes(threshold.name)) return [threshold];
    const index = as.lastIndexOf(threshold.name);
    const name = copiedName(lambdas[index]);
    const isPlain =
      name && as.every((each, at) => (each !== name && each !== threshold.name) || at === index);
    return isPlain ? [{ ...threshold, name }] : undefined;
  };
}

function carryOf(operator: Operator): Carry | undefined {
  const same: Carry = (threshold) => [threshold];
  switch (operator.kind) {
    case "pass":
    case "group":
      return same;
    case "window":
      return operator.fillPeriod ? undefined : same;
    case "filter":
      return operator.lambda && isStateful(operator.lambda) ? undefined : same;
    case "fill":
      return operator.tags.size ? undefined : (each) => (operator.fields.has(each.name) ? undefined : [each]);
    case "extend":
      return throughCopies(operator);
    case "aggregate":
      return (each) =>
        each.name === operator.as ? throughFunction(each, operator.fn, operator.field) : [each];
    case "track": {
      const causes = isStateful(operator.lambda) ? undefined : thresholds(operator.lambda);
      return (
        causes &&
        ((each) => (each.name !== operator.as ? [each, ...causes] : failsAtRest(each) ? causes : undefined))
      );
    }
    default:
      return undefined;
  }
}

function throughQuery({ shape: { columns, patterns, fill } }: Query): Carry | undefined {
  if (patterns.length || (fill !== "null" && fill !== "none")) return undefined;
  return (threshold) => {
    const column = columns.find(({ name }) => name === threshold.name);
    const source = column && bare(column.expression);
    if (source?.kind === "name") return [{ ...threshold, name: source.name }];
    const [subject] = source?.kind === "call" ? source.args : [];
    return source?.kind === "call" && subject?.kind === "name"
      ? throughFunction(threshold, source.name, subject.name)
      : undefined;
  };
}

function carried(interest: Interest | undefined, carry: Carry | undefined): Interest | undefined {
  const found = carry && interest?.thresholds.map(carry);
  return interest && found?.every((each) => each !== undefined)
    ? { ...interest, thresholds: found.flat() }
    : undefined;
}

/** One of these holds whenever a group leaves OK. Undefined if the alert must see every point. */
export function thresholdsOf(alert: OperatorOf<"alert">): Threshold[] | undefined {
  const found = alert.levels.map(({ reach }) => thresholds(reach));
  const isPlain = !alert.flapping && !lambdasOf(alert).some(isStateful);
  return isPlain && found.length && found.every((each) => each !== undefined) ? found.flat() : undefined;
}

/** What a step wants of its input, given what is wanted of it. Only events pass an alert. */
function interestOf(
  { operator, stateKey, takes }: Step,
  later: Interest | undefined,
  facts: Facts,
): Interest | undefined {
  if (operator.kind === "alert") {
    const found = thresholdsOf(operator);
    return found && { thresholds: found, stateKeys: [stateKey], groupings: [facts] };
  }
  const interest = carried(later, carryOf(operator));
  if (!interest || !["track", "window", "aggregate"].includes(operator.kind)) return interest;
  const remembers = operator.kind === "track" && takes === "stream";
  return {
    ...interest,
    stateKeys: remembers ? [...interest.stateKeys, stateKey] : interest.stateKeys,
    groupings: [...interest.groupings, facts],
  };
}

function merged(interests: readonly (Interest | undefined)[]): Interest | undefined {
  if (!interests.length || !interests.every((each) => each !== undefined)) return undefined;
  return {
    thresholds: [...new Set(interests.flatMap((each) => each.thresholds))],
    stateKeys: [...new Set(interests.flatMap((each) => each.stateKeys))],
    groupings: [...new Set(interests.flatMap((each) => each.groupings))],
  };
}

function watchOf(
  interest: Interest | undefined,
  surveyed: ReadonlySet<string> = new Set(),
): Watch | undefined {
  if (!interest) return undefined;
  const { groupings, ...watch } = interest;
  const named = groupings.flatMap(({ groups }) => (groups?.all === false ? groups.names : []));
  const others = surveyed.has(USUAL_TAG) || !surveyed.size ? [USUAL_TAG] : [...surveyed];
  const candidates = [...named.filter((tag) => tag === USUAL_TAG), ...named, ...others];
  const tag = candidates.find((each) => groupings.every((facts) => isGroupedBy(facts, each)));
  return tag === undefined || tag.startsWith("_") ? undefined : { ...watch, tag, by: "point" };
}

export function watchThresholds(plan: Plan): Plan {
  const { readersOf } = linksOf(plan);
  const facts = factsOf(plan);
  const ofOutput = new Map<Step, Interest | undefined>();
  const ofInput = new Map<Step, Interest | undefined>();
  for (const step of plan.steps.toReversed()) {
    const later = step.roles.size ? undefined : merged(readersOf(step).map((reader) => ofInput.get(reader)));
    ofOutput.set(step, later);
    ofInput.set(step, interestOf(step, later, facts.get(step.id)!));
  }

  return mapSteps(plan, (step) => {
    const { operator } = step;
    if (operator.kind !== "read" && operator.kind !== "query") return step;
    const later = ofOutput.get(step);
    const interest =
      operator.kind === "read"
        ? later
        : carried(
            later && { ...later, groupings: [...later.groupings, facts.get(step.id)!] },
            throughQuery(operator),
          );
    const watch = watchOf(interest, operator.survey?.tags);
    return watch ? { ...step, operator: { ...operator, watch } } : step;
  });
}
