/** What is so of each step's points, whatever the data. It is worked out from the sources on. */
import { type Operator, takesAnyType } from "../operators.ts";
import type { Plan } from "../plan.ts";

/** The tags that points are grouped by: these, or with `all`, every tag but these. */
export interface Groups {
  readonly all: boolean;
  readonly names: readonly string[];
}

export interface Facts {
  /** Undefined where it differs from point to point, or depends on more than the operators. */
  readonly groups: Groups | undefined;
  /** Whether no value can be NaN or infinite. Storage holds none, and only arithmetic on floats makes one. */
  readonly finite: boolean;
  /** Whether Kapacitor holds each message back until its group's next point arrives. */
  readonly held: boolean;
  /** Whether a message can pass in Kapacitor some while after its own time. */
  readonly delayed: boolean;
}

export const isGroupedBy = ({ groups }: Facts, tag: string): boolean =>
  groups !== undefined && groups.all !== groups.names.includes(tag);

const groupsBy = (dimensions: "*" | readonly string[], except: readonly string[] = []): Groups =>
  dimensions === "*" ? { all: true, names: except } : { all: false, names: dimensions };

function groupsOf(operator: Operator, [input, ...others]: readonly Facts[]): Groups | undefined {
  switch (operator.kind) {
    case "read":
      return groupsBy(operator.dimensions);
    case "readAggregate":
      return groupsBy(operator.read.dimensions);
    case "query":
      return groupsBy(operator.groupBy.tags);
    case "group":
      return groupsBy(operator.dimensions, operator.exclude);
    case "drop":
    case "fill":
      return [...operator.tags].length ? undefined : input!.groups;
    default:
      return others.length ? undefined : input?.groups;
  }
}

function keepsFinite(operator: Operator): boolean {
  if (operator.kind === "aggregate") return takesAnyType(operator.fn) || ["min", "max"].includes(operator.fn);
  if (operator.kind === "track") return operator.unit === undefined;
  return "read pass filter clip retime group window pointWindow shift sample changes drop"
    .split(" ")
    .includes(operator.kind);
}

function isHeld(operator: Operator, inputs: readonly Facts[], byMeasurement: boolean): boolean {
  if (operator.kind === "count") return false;
  if (operator.kind !== "window") return inputs.some(({ held }) => held);
  const { groups } = inputs[0]!;
  return !groups || groups.all || groups.names.length > 0 || byMeasurement;
}

const DELAYING = ["window", "pointWindow", "aggregate", "join", "union", "combine", "flatten"];

/** By the step's id. */
export function factsOf({ steps }: Pick<Plan, "steps">): ReadonlyMap<number, Facts> {
  const facts = new Map<number, Facts>();
  const byMeasurement = new Set<number>();
  for (const { id, operator, inputs: ids } of steps) {
    const inputs = ids.map((input) => facts.get(input)!);
    if (
      ("byMeasurement" in operator && operator.byMeasurement) ||
      ids.some((input) => byMeasurement.has(input))
    )
      byMeasurement.add(id);
    facts.set(id, {
      groups: groupsOf(operator, inputs),
      finite: keepsFinite(operator) && inputs.every(({ finite }) => finite),
      held: isHeld(operator, inputs, byMeasurement.has(id)),
      delayed: DELAYING.includes(operator.kind) || inputs.some(({ delayed }) => delayed),
    });
  }
  return facts;
}
