/** What a task reads, writes and remembers. */
import type { Read } from "../operators.ts";
import type { Plan, Step } from "../plan.ts";
import { isStateful, lambdasOf } from "./demand.ts";

export const readIn = ({ operator }: Step): Read | undefined =>
  operator.kind === "read" ? operator : operator.kind === "readAggregate" ? operator.read : undefined;

export function bucketsReadBy(step: Step): string[] {
  const { operator } = step;
  if (operator.kind === "fluxQuery")
    return [...operator.text.matchAll(/\bbucket\s*:\s*"([^"\\]+)"/g)].map(([, bucket]) => bucket!);
  return (operator.kind === "query" ? operator.places : (readIn(step)?.sources ?? [])).map(
    ({ bucket }) => bucket,
  );
}

export const bucketsRead = ({ steps }: Plan): string[] => [...new Set(steps.flatMap(bucketsReadBy))];

export const bucketsWritten = ({ steps }: Plan): string[] => [
  ...new Set(
    steps.flatMap(({ operator, roles }) =>
      operator.kind === "write" && roles.has("acts") ? operator.bucket : [],
    ),
  ),
];

const RUNNING_VALUES = "the running values of its lambda";

/** What a step keeps of each group from one run to the next, in words. Within a batch, most start afresh. */
export function memoryOf({ operator, takes }: Step): string | undefined {
  const onStream = (what: string): string | undefined => (takes === "stream" ? what : undefined);
  switch (operator.kind) {
    case "alert":
      return `the level, and since when${lambdasOf(operator).some(isStateful) ? `, and ${RUNNING_VALUES}s` : ""}`;
    case "filter":
      return operator.lambda && isStateful(operator.lambda) ? RUNNING_VALUES : undefined;
    case "extend":
    case "combine":
      return operator.lambdas.some(isStateful) ? RUNNING_VALUES : undefined;
    case "track":
      return (
        onStream("how long its lambda has held") ?? (isStateful(operator.lambda) ? RUNNING_VALUES : undefined)
      );
    case "derivative":
    case "transform":
    case "changes":
      return onStream("the last values");
    case "sample":
      return operator.rate.kind === "int" ? onStream("a count of points") : undefined;
    case "window":
      return operator.fillPeriod ? "the time of the first point" : undefined;
    case "pointWindow":
      return operator.periodCount
        ? "the last points"
        : operator.fillPeriod
          ? "the time of the first point"
          : undefined;
    case "barrier":
      return (operator.deletes ? !operator.period : operator.closesWindows)
        ? onStream("the time of a point")
        : undefined;
    case "count":
      return operator.measure === "total" ? "a count of points" : "that it has been seen";
    default:
      return undefined;
  }
}
