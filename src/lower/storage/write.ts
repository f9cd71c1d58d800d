/** A `to`. A point that InfluxDB would refuse is left out. */
import { typesMeet } from "../../diagnostics/kinds/columns.ts";
import { duplicate, filter, lib, mapWith, namesExpr, set, TIME } from "../../expressions/steps.ts";
import { and, binary, call, column, exists, or, pipe, regex, str, strings, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { OperatorKind, OperatorOf } from "../../plan/operators.ts";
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

const PAIRING: readonly OperatorKind[] = ["join", "combine", "flatten"];

/** Whether each value is written under the name of the measurement that it came from, where its field has one type. */
const keepsMeasurements = ({ measurement }: OperatorOf<"write">, flow: Flow, { plan }: Context): boolean =>
  !measurement &&
  !flow.measurement &&
  (flow.grouping.byMeasurement || !plan.steps.some(({ operator }) => PAIRING.includes(operator.kind)));

const mayVaryInType = ({ fields }: Flow): boolean =>
  Boolean(fields.all) || [...fields.named.values()].some(({ types }) => types.length > 1);

const readsAnyMeasurement = ({ plan }: Context): boolean =>
  plan.steps.some(({ operator }) => operator.kind === "read" && !operator.measurements.length);

function written(operator: OperatorOf<"write">, input: Flow, context: Context): Expr {
  const { code } = context;
  const { precision, tags } = operator;
  const bucket = str(operator.bucket);
  const measurement = operator.measurement ? code.argument(operator.measurement) : measurementOf(input);
  const time = precision && !fallsOn(context.timing, precision) ? truncated(TIME, precision) : undefined;
  const tagValues = [...tags].map(([name, value]) => [name, code.argument(value)] as const);
  if (operator.takesSeries) {
    const [field] = input.fields.named.keys();
    // A map sorts the columns. `to` would make another series than Kapacitor's of tags in another order.
    const naming = mapWith({
      _measurement: measurement,
      _field: str(field!),
      _time: time,
      ...Object.fromEntries(tagValues),
    });
    return pipe(input.rows, naming, call("to", { bucket }));
  }
  const steps = [
    measurement.type === "member"
      ? duplicate(measurement.name, "_measurement")
      : set("_measurement", measurement),
    ...(time ? [mapWith({ _time: time })] : []),
    ...tagValues.map(([name, value]) => set(name, value)),
  ];

  const flow = withTags(through(input, filter(isWritable(input))), [...tags.keys()], context);
  if (mayVaryInType(flow) && readsAnyMeasurement(context) && !keepsMeasurements(operator, flow, context))
    context.report(typesMeet(context.node.span));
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
