/** `cumulativeSum`, `difference`, `elapsed` and `movingAverage`: a value for each point, from the points before it. */
import { repeatedResult } from "../../diagnostics/kinds/arrival.ts";
import { binary, call, column, duration, exists, int, strings } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { NodeKind, NodeOf, PipelineNode } from "../../pipeline/graph.ts";
import { fieldColumn, groupTags, withFields } from "../flow/columns.ts";
import { FLOAT, INT, NO_COLUMNS, through } from "../flow/flow.ts";
import { keepingHeads } from "../flow/layout.ts";
import { carried, withoutCarried } from "../flow/memory.ts";
import { withValues } from "../flow/values.ts";
import type { NodeTranslator } from "../node.ts";
import { groupOnly, needing, usingField } from "../plan/needs.ts";
import {
  differences,
  drop,
  duplicate,
  filter,
  lib,
  mapWith,
  TIME,
  toFloat,
  toInt,
} from "../../expressions/steps.ts";

const KINDS = ["cumulativeSum", "difference", "elapsed", "movingAverage"] as const;
type Kind = (typeof KINDS)[number];

export const isTransform = (kind: NodeKind): boolean => KINDS.some((each) => each === kind);

const TRACKED = column("_tracked");

const PASS_POINTS_ON = ["where", "window", "groupBy", "shift", "sample", "log", "union", "barrier"];

/** Kapacitor sees all of those, though the task reads only the ones that have the field. */
const givesStoredPoints = ({ kind, parents }: PipelineNode): boolean =>
  kind === "from" || (PASS_POINTS_ON.includes(kind) && parents.some(givesStoredPoints));

/** Each works on `_tracked`. What `steps` give is carried to the next run, and `then` makes the result of it. */
function recipeOf(
  node: NodeOf<Kind>,
  distinctTimes: boolean,
): { count: bigint; steps?: Call[]; then?: Call[] } {
  const changes = [differences("_tracked"), ...filter(exists(TRACKED))];
  switch (node.kind) {
    case "cumulativeSum":
      return { count: 1n, steps: [call("cumulativeSum", { columns: strings(["_tracked"]) })] };
    case "difference":
      return {
        count: 1n,
        steps: distinctTimes ? [] : [lib("withTurns"), ...filter(binary(column("_nth"), "<", int(0)))],
        then: changes,
      };
    case "elapsed":
      return {
        count: 1n,
        then: [...changes, mapWith({ _tracked: binary(TRACKED, "/", toInt(duration(node.props.unit))) })],
      };
    case "movingAverage": {
      const n = int(node.props.window);
      return { count: node.props.window, steps: [lib("movingSum", { n })], then: [lib("movingMean", { n })] };
    }
  }
}

export const transform: NodeTranslator<Kind> = {
  consumes: ["field", "as", "usePointTimes"],
  asks: ({ props }, { range, needs }) => [
    { range, needs: needing(groupOnly(needs), usingField(props.field)) },
  ],
  translate(node, [input], context) {
    const { kind, props } = node;
    const { flow, entry, value } = withValues(keepingHeads(input, context), props.field, kind !== "elapsed");
    // Writing the same point again changes nothing.
    const isOnlyWritten = node.children.every((child) => child.kind === "influxDBOut");
    const mayLack = input.fields.named.get(props.field)?.optional || node.parents.some(givesStoredPoints);
    if (kind !== "difference" && mayLack && !isOnlyWritten)
      context.report(repeatedResult(node.span, props.field));
    const start =
      kind === "elapsed"
        ? mapWith({ _tracked: toInt(TIME) })
        : kind === "movingAverage"
          ? mapWith({ _tracked: toFloat(value) })
          : duplicate(entry.column, "_tracked");
    const { count, steps, then = [] } = recipeOf(node, Boolean(flow.distinctTimes));
    const tracked = carried(
      through(flow, [...(kind === "movingAverage" ? [drop("_sum")] : []), start]),
      { count, columns: strings(["_tracked", "_sum"]), steps },
      context,
    );
    const result = {
      ...withoutCarried(through(tracked, then)),
      fields: NO_COLUMNS,
      tags: groupTags(flow),
      origins: undefined,
    };
    const types = kind === "elapsed" ? INT : kind === "movingAverage" ? FLOAT : entry.types;
    return withFields(
      through(result, [duplicate("_tracked", fieldColumn(result, props.as))]),
      [[props.as, { types }]],
      context,
    );
  },
};
