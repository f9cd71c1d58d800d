/** A `to`. A point that InfluxDB would refuse is left out. */
import { duplicate, filter, lib, mapWith, namesExpr, set, TIME } from "../../expressions/steps.ts";
import { and, binary, call, column, exists, or, pipe, regex, str, strings, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import { fallsOn } from "../../plan/timing.ts";
import type { Context, Lowering } from "../context.ts";
import { columnsOf, withTags } from "../flow/columns.ts";
import { type Flow, through } from "../flow/flow.ts";
import { hasPacked } from "../flow/packing.ts";
import { has, measurementOf } from "../flow/view.ts";
import { truncated } from "../time.ts";

function isWritable({ fields }: Flow): Expr {
  const entries = [...fields.named.values()];
  const finite = entries.flatMap(({ computed, column: name, types, packed }) => {
    if (!computed || !types.includes("float")) return [];
    return packed
      ? binary(lib("orEmpty", { v: column(name) }), "!~", regex("^\\nfloat\\n(NaN|.Inf)"))
      : lib("isFinite", { v: column(name) });
  });
  const present = entries.flatMap(({ nil, column: name }) => (nil ? exists(column(name)) : []));
  return and(fields.all ? TRUE : or(...entries.map(has)), ...present, ...finite);
}

function writerOf(flow: Flow): string {
  if (hasPacked(flow)) return "writePackedPoints";
  if ([...flow.fields.named].some(([name, entry]) => entry.column !== name)) return "writeClashingPoints";
  return flow.namesApart ? "writeEveryField" : "writePoints";
}

function written(operator: OperatorOf<"write">, input: Flow, context: Context): Expr {
  const { code } = context;
  const { precision, tags } = operator;
  const bucket = str(operator.bucket);
  const measurement = operator.measurement ? code.argument(operator.measurement) : measurementOf(input);
  const steps = [
    measurement.type === "member"
      ? duplicate(measurement.name, "_measurement")
      : set("_measurement", measurement),
    ...(precision && !fallsOn(context.timing, precision)
      ? [mapWith({ _time: truncated(TIME, precision) })]
      : []),
    ...[...tags].map(([name, value]) => set(name, code.argument(value))),
  ];
  if (operator.takesSeries) {
    const [field] = input.fields.named.keys();
    return pipe(input.rows, set("_field", str(field!)), ...steps, call("to", { bucket }));
  }

  const flow = withTags(through(input, filter(isWritable(input))), [...tags.keys()], context);
  const args = {
    bucket,
    tags: namesExpr(columnsOf(flow.tags)),
    fields: namesExpr(columnsOf(flow.fields)),
    order: flow.order.length > 1 ? strings(flow.order) : undefined,
  };
  return pipe(flow.rows, ...steps, lib(writerOf(flow), args));
}

export const write: Lowering<"write"> = (operator, [flow], context) => {
  const { code, node, roles } = context;
  if (roles.has("acts")) code.save(node.name, written(operator, flow, context));
  return flow;
};
