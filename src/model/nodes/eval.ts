import type { PropsOf } from "../../pipeline/graph.ts";
import { Duration } from "../go/time.ts";
import { raise, TypedInt } from "../go/values.ts";
import { compileLambda, type Evaluate, type Scope } from "../lambdas/lambda.ts";
import { type Field, type Row, withEntries } from "../messages.ts";
import { attempt, rowByRow, type Start } from "./node.ts";

function asField(value: ReturnType<Scope["get"]>, name: string): Field {
  if (value === null || value instanceof Duration || value instanceof TypedInt) return value;
  return value === undefined || typeof value === "object" || typeof value === "symbol"
    ? raise(`"${name}" has no value that a field can hold`)
    : value;
}

function evaluateRow({ as, tags, keep }: PropsOf<"eval">, lambdas: readonly Evaluate[], row: Row): Row {
  const scope: Scope = new Map();
  as.forEach((name, at) => scope.set(name, asField(lambdas[at]?.(row, scope), name)));
  const field = (name: string): [string, Field] => [
    name,
    asField(scope.has(name) ? scope.get(name) : row.fields.get(name), name),
  ];
  const tag = (name: string): [string, string] => {
    const value = scope.get(name);
    return [name, typeof value === "string" ? value : raise(`the tag "${name}" is not a string`)];
  };
  const fields =
    keep?.length === 0
      ? withEntries(row.fields, as.map(field))
      : new Map((keep ?? as.filter((name) => !tags.includes(name))).map(field));
  return { time: row.time, fields, tags: tags.length > 0 ? withEntries(row.tags, tags.map(tag)) : row.tags };
}

export const startEval: Start<"eval"> = ({ props }, context) => {
  const compiled = props.lambdas.map((lambda) => compileLambda(lambda, context));
  return rowByRow(context, () => {
    const lambdas = compiled.map((fresh) => fresh());
    return () => (row) => attempt(context, () => evaluateRow(props, lambdas, row));
  });
};
