/** `cumulativeSum`, `difference`, `elapsed` and `movingAverage`: a value for each point, from the points before it. */
import { repeatedResult } from "../../diagnostics/kinds/arrival.ts";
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
import { binary, call, column, duration, exists, int, strings } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, groupTags, withFields } from "../flow/columns.ts";
import { FLOAT, INT, NO_COLUMNS, through } from "../flow/flow.ts";
import { keepingHeads, warnOfFirstName } from "../flow/layout.ts";
import { withLastRows, withoutCarried } from "../flow/memory.ts";
import { leaving, notingType, unpacking } from "../flow/packing.ts";
import { withValues } from "../flow/values.ts";

const TRACKED = column("_tracked");

/** Each works on `_tracked`. What `steps` give is carried to the next run, and `then` makes the result of it. */
function recipeOf(
  { fn, size }: OperatorOf<"transform">,
  distinctTimes: boolean,
): { count: bigint; steps?: Call[]; then?: Call[] } {
  const changes = [differences("_tracked"), ...filter(exists(TRACKED))];
  switch (fn) {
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
        then: [...changes, mapWith({ _tracked: binary(TRACKED, "/", toInt(duration(size))) })],
      };
    case "movingAverage": {
      const n = int(size);
      return { count: size, steps: [lib("movingSum", { n })], then: [lib("movingMean", { n })] };
    }
  }
}

export const transform: Lowering<"transform"> = (props, [input], context) => {
  const { fn: kind } = props;
  warnOfFirstName(input, context);
  const { flow, entry, value } = withValues(keepingHeads(input, context), props.field, kind !== "elapsed");
  // Kapacitor sees every stored point, though the task reads only the ones that have the field.
  const mayLack = input.fields.named.get(props.field)?.optional || props.takesStoredPoints;
  if (props.repeatsMatter && mayLack) context.report(repeatedResult(context.node.span, props.field));
  const start =
    kind === "elapsed"
      ? mapWith({ _tracked: toInt(TIME) })
      : kind === "movingAverage"
        ? mapWith({ _tracked: toFloat(value) })
        : duplicate(entry.column, "_tracked");
  // Kapacitor keeps to the type of a group's first value.
  const keepsValues = entry.packed && (kind === "cumulativeSum" || kind === "difference");
  const typing = entry.packed ? [lib("ofFirstType"), ...(keepsValues ? unpacking("_tracked") : [])] : [];
  const { count, steps = [], then = [] } = recipeOf(props, Boolean(flow.distinctTimes));
  const tracked = withLastRows(
    through(flow, [
      ...(kind === "movingAverage" ? [drop("_sum")] : []),
      start,
      ...(entry.packed ? [notingType(entry.column)] : []),
    ]),
    {
      count,
      columns: strings(["_tracked", "_sum", ...(entry.packed ? ["_type"] : [])]),
      steps: [...typing, ...steps],
      packed: keepsValues ? ["_tracked"] : [],
    },
    context,
  );
  const result = {
    ...withoutCarried(through(tracked, then)),
    fields: NO_COLUMNS,
    tags: groupTags(flow),
  };
  const types = kind === "elapsed" ? INT : kind === "movingAverage" ? FLOAT : entry.types;
  const target = fieldColumn(result, props.as);
  return withFields(
    through(result, [duplicate("_tracked", target), ...leaving(entry, "_tracked", target)]),
    [[props.as, { types }]],
    context,
  );
};
