/** Storage works out each series' mean or count far faster than Flux can a group's, and the two are related. */
import { descendants } from "../parse/influxql/tree.ts";
import { factsOf } from "../plan/facts/streams.ts";
import type { Query, Read, Watch } from "../plan/operators.ts";
import { type Links, linksOf, mapSteps, type Plan, type Step } from "../plan/plan.ts";
import { boundsOf } from "../plan/query/bounds.ts";
import { bare } from "../plan/query/shape.ts";
import { thresholdsOf } from "./watch-thresholds.ts";

/** The one step that takes a step's points, after those that only pass them on or group them. */
function nextOf(step: Step, links: Links): Step | undefined {
  const next = links.soleReaderOf(step);
  return next?.operator.kind === "pass" || next?.operator.kind === "group" ? nextOf(next, links) : next;
}

/** Whether a run of one interval has one tick of this step. */
const ticksOnce = ({ timing, range }: Step, { schedule }: Plan): boolean =>
  !schedule.cron && timing.ticks?.every === schedule.interval && range.start === range.stop;

const isOneMeasurement = ({ sources, measurements }: Read): boolean =>
  sources.length === 1 && measurements.length === 1;

function windowsAverage(step: Step, read: Read, { thresholds }: Watch, plan: Plan, links: Links): boolean {
  const second = nextOf(step, links);
  const [window, aggregate] = [second?.operator, second && nextOf(second, links)?.operator];
  return (
    window?.kind === "window" &&
    aggregate?.kind === "aggregate" &&
    aggregate.fn === "mean" &&
    window.period.value >= window.every &&
    ticksOnce(second!, plan) &&
    isOneMeasurement(read) &&
    thresholds.every(({ name }) => name === aggregate.field)
  );
}

function queryAverages(step: Step, query: Query, plan: Plan): boolean {
  const { shape, groupBy, places, survey } = query;
  const { fixed, condition } = boundsOf(query);
  const isTag = (name: string): boolean =>
    Boolean(survey?.tags.has(name)) || (groupBy.tags !== "*" && groupBy.tags.includes(name));
  const measurements = places.flatMap((place) => place.measurements);
  return (
    shape.columns
      .map(({ expression }) => bare(expression))
      .every((each) => each.kind === "call" && each.name === "mean") &&
    !groupBy.time &&
    fixed.start === undefined &&
    fixed.stop === undefined &&
    (!condition || descendants(condition).every((each) => each.kind !== "name" || isTag(each.name))) &&
    measurements.length === 1 &&
    !measurements[0]!.isRegex &&
    ticksOnce(step, plan)
  );
}

/** A group's mean lies between the least and the greatest of its series' means, so one of those crosses if it does. */
export function watchMeans(plan: Plan): Plan {
  const links = linksOf(plan);
  return mapSteps(plan, (step) => {
    const { operator } = step;
    if ((operator.kind !== "read" && operator.kind !== "query") || !operator.watch) return step;
    const { watch } = operator;
    const averages =
      operator.kind === "read"
        ? windowsAverage(step, operator, watch, plan, links)
        : queryAverages(step, operator, plan);
    return averages ? { ...step, operator: { ...operator, watch: { ...watch, by: "mean" } } } : step;
  });
}

function silenceOf(step: Step, plan: Plan, links: Links): Watch | undefined {
  const counter = nextOf(step, links);
  const last = counter && nextOf(counter, links);
  if (counter?.operator.kind !== "count" || counter.operator.measure !== "rate") return undefined;
  const thresholds = last?.operator.kind === "alert" ? thresholdsOf(last.operator) : undefined;
  const facts = factsOf(plan);
  const [counted, judged] = [counter, last].map((each) => each && facts.get(each.id)!.groups);
  const [tag, another] = counted?.all === false ? counted.names : [];
  const fits =
    tag !== undefined &&
    !tag.startsWith("_") &&
    another === undefined &&
    counted === judged &&
    ticksOnce(counter, plan) &&
    thresholds?.every(({ name, operator }) => name === "emitted" && operator.startsWith("<"));
  return fits && thresholds
    ? { tag, thresholds, by: { count: counter.stateKey }, stateKeys: [last!.stateKey] }
    : undefined;
}

/** A group has at least as many points as any of its series, so a deadman can pass over a group with one lively series. */
export function watchSilence(plan: Plan): Plan {
  const links = linksOf(plan);
  return mapSteps(plan, (step) => {
    const { operator } = step;
    if (operator.kind !== "read" || !isOneMeasurement(operator)) return step;
    const watch = silenceOf(step, plan, links);
    return watch ? { ...step, operator: { ...operator, watch } } : step;
  });
}
