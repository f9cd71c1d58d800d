/** A plan in words, for `convert --explain`. */
import { routesOf } from "../estate/routes.ts";
import type { Script } from "../estate/estate.ts";
import { formatDuration } from "../parse/duration.ts";
import { demandOf } from "./facts/demand.ts";
import { memoryOf, readIn } from "./facts/effects.ts";
import { namedFields, type Needs } from "./needs.ts";
import type { Watch } from "./operators.ts";
import type { Plan, Step } from "./plan.ts";

/** A heading, and a line for each thing under it. */
export type Explanation = readonly (readonly [string, readonly string[]])[];

const list = (names: Iterable<string>): string => [...new Set(names)].join(", ");

function runsOf({ schedule: { cron, interval, offset, catchUp }, late }: Plan): string[] {
  const lateness = formatDuration(late?.lateness ?? 0n);
  return [
    `${cron ? `on the cron ${cron.cron}` : `every ${formatDuration(interval)}`}, ${formatDuration(offset)} after the time`,
    catchUp
      ? `catches up on as much as ${formatDuration(catchUp)} of missed runs`
      : "does not catch up on missed runs",
    late?.treatment === "once"
      ? `takes each point that comes up to ${lateness} late`
      : late
        ? `writes the last ${lateness} again, with any points that came late`
        : `misses the points that come over ${formatDuration(offset)} late`,
  ];
}

function watchOf(watch: Watch | undefined): string[] {
  if (!watch) return [];
  const { tag, thresholds, by } = watch;
  const crossings = thresholds.map(
    ({ name, operator, constant }) => `${by === "mean" ? "a mean of " : ""}${name} ${operator} ${constant}`,
  );
  const isNew = typeof by === "object" ? "is new, " : "";
  return [`  only for each ${tag} that ${isNew}is not OK or has ${[...new Set(crossings)].join(" or ")}`];
}

function partsOf(needs: Needs): string {
  const names = namedFields(needs).filter((name) => !needs.sureTags.has(name));
  return needs.allFields || needs.everyPoint || !names.length ? "all fields" : list(names);
}

function readsOf(step: Step, needs: Needs): string[] {
  const { operator, node } = step;
  if (operator.kind === "fluxQuery") return [`${node.name}: what its Flux query says`];
  if (operator.kind === "query") {
    const places = operator.places.map(
      ({ bucket, measurements }) => `${list(measurements.map(({ name }) => name))} in ${bucket}`,
    );
    return [
      `${node.name}: ${formatDuration(operator.period.value)} of ${list(places)}`,
      ...watchOf(operator.watch),
    ];
  }
  const read = readIn(step);
  if (!read) return [];
  const where = `${list(read.measurements.map(({ value }) => value)) || "every measurement"} in ${list(read.sources.map(({ bucket }) => bucket))}`;
  const what =
    operator.kind === "readAggregate"
      ? `the ${operator.fn} of ${operator.field} in each ${formatDuration(operator.every)}`
      : partsOf(needs);
  const period = step.range.period ? `, ${formatDuration(step.range.period.value)} back` : "";
  return [`${node.name}: ${what} of ${where}${period}`, ...watchOf(read.watch)];
}

function toldBy({ operator, node, roles }: Step, script: Script): string[] {
  if (!roles.has("acts")) return [];
  if (operator.kind === "post") return [`${node.name}: its URL`];
  if (operator.kind !== "alert") return [];
  if (script.estate.settings.redirectAlerts !== undefined)
    return [`${node.name}: the redirect, in place of its handlers`];
  return [
    `${node.name}: ${list(routesOf(operator.told, script).routes.map(({ name }) => name)) || "nobody; its events are only stored"}`,
  ];
}

export function explain(plan: Plan, script: Script): Explanation {
  const { steps } = plan;
  const demand = demandOf(plan);
  const memories = steps.flatMap((step) =>
    memoryOf(step) ? `${step.stateKey}: for each group, ${memoryOf(step)}` : [],
  );
  const writes = steps.flatMap(({ operator, node, roles }) =>
    operator.kind === "write" && roles.has("acts")
      ? `${node.name}: ${operator.measurement?.value ?? "its points"} to ${operator.bucket}`
      : [],
  );
  const sections: Explanation = [
    ["runs", runsOf(plan)],
    ["reads", steps.flatMap((step) => readsOf(step, demand.get(step.id)!))],
    ["steps", [list(steps.map(({ node }) => node.name))]],
    ["remembers", [`how far it has got, in ${script.estate.settings.stateBucket}`, ...memories]],
    ["writes", writes],
    ["tells", steps.flatMap((step) => toldBy(step, script))],
  ];
  return sections.filter(([, lines]) => lines.length > 0);
}
