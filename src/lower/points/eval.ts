/** `|eval(lambda: "a" / "b").as('c')` becomes a `filter` for the points on which the lambda succeeds, and a `map`. */
import { durationField } from "../../diagnostics/kinds/nodes.ts";
import { lambdaReads, type Operand, translateValue } from "../../expressions/lambdas/index.ts";
import { copiedName } from "../../expressions/lambdas/tree.ts";
import { ANY_TYPE } from "../../expressions/row.ts";
import { duplicate, filter, lib, mapWith, opaque, toText, ungroup } from "../../expressions/steps.ts";
import { column, FALSE, str, TRUE } from "../../flux/build.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { columnNamed, fieldColumn, withFields, withTags } from "../flow/columns.ts";
import { warnOfEmptyText } from "../flow/empty-text.ts";
import { type Entry, type Flow, through, type Typed } from "../flow/flow.ts";
import { withLambdaMemory } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";
import { hasPacked, packed, unpacked } from "../flow/packing.ts";
import { apart } from "../flow/scratch.ts";
import { has, scopeOf } from "../flow/view.ts";

type Props = OperatorOf<"extend">;

const namesRead = (lambda: Lambda): readonly string[] => lambdaReads(lambda).references;

interface Result extends Operand {
  readonly column: string;
  readonly typed: Typed;
}

/** Runs the lambdas in turn. Each sees the results before it, except where the point has a field of that name. */
function evaluated(
  input: Flow,
  { lambdas, as, tags }: Props,
  context: Context,
): { flow: Flow; results: Map<string, Result> } {
  const results = new Map<string, Result>();
  const outer = scopeOf(input, context);
  const scope = {
    ...outer,
    row: {
      time: outer.row.time,
      reference: (name: string) => results.get(name) ?? outer.row.reference(name),
    },
  };
  const packs = hasPacked(input);
  let flow = input;
  lambdas.forEach((lambda, index) => {
    const name = as[index]!;
    const ready = withLambdaMemory(flow, lambda, context, { part: `lambda${index + 1}`, scope });
    const { valid, value, types, tiesTypes } = translateValue(
      lambda,
      ready.scope,
      packs ? packed : undefined,
    );
    const isPacked = packs && types.length > 1;
    const isTag = tags.includes(name);
    flow = through(ready.flow, [
      ...filter(isTag && !types.includes("string") ? FALSE : valid),
      ...(tiesTypes ? [opaque] : []),
    ]);
    const wasRead =
      lambdas.slice(0, index + 1).some((each) => namesRead(each).includes(name)) ||
      input.fields.named.get(name)?.optional === false;
    const isReadLater = lambdas.slice(index + 1).some((each) => namesRead(each).includes(name));
    if (wasRead && !results.has(name) && outer.row.reference(name) && isReadLater) return;

    const target = isTag ? columnNamed(name, context) : fieldColumn(input, name);
    // Flux cannot give the rows of one table different values in a column of its key.
    const mayBeInKey = isTag && (input.tags.named.has(name) || input.grouping.names.includes(name));
    const loosened = { grouped: false, sorted: false, grouping: { ...flow.grouping, nullKeys: true } };
    const read = isPacked ? unpacked(str(target)) : column(target);
    const isText =
      isTag && types.length > 1 ? filter(lib("holdsType", { v: read, type: str("string") })) : [];
    // Templates and InfluxDB get a duration as its text.
    const asText = types.join() === "duration" && !isReadLater && !context.needs.references.has(name);
    flow = through(mayBeInKey ? through(flow, [ungroup], loosened) : flow, [
      mapWith([[target, asText ? lib("goDuration", { v: value }) : value]]),
      ...isText,
      ...(isTag && isPacked ? [mapWith([[target, toText(read)]])] : []),
    ]);
    if (!copiedName(lambda)) warnOfEmptyText(value, lambda.span, context);
    if (types.includes("duration") && !asText && !isReadLater) context.report(durationField(lambda.span));
    const copied = input.fields.named.get(copiedName(lambda) ?? "");
    const typed = {
      types: types.map((type) => (type === "duration" ? (asText ? "string" : "int") : type)),
      computed: copied ? copied.computed : types.includes("float"),
      sample: copied?.sample,
      packed: isPacked && !isTag,
    };
    results.set(name, {
      column: target,
      value: read,
      types: isPacked ? ANY_TYPE : types,
      optional: false,
      typed,
    });
  });
  return { flow, results };
}

/** Only the named fields, and only the points that have them all. A tag that a lambda read can be kept as a field. */
function keepingOnly(flow: Flow, names: readonly string[], read: readonly string[]): Flow {
  const named = new Map<string, Entry>();
  let result = flow;
  for (const name of names) {
    const field = flow.fields.named.get(name);
    const mayBeTag = read.includes(name) && (!field || field.only);
    const tag = mayBeTag ? flow.tags.named.get(name) : undefined;
    const copy = tag && apart(name);
    const entry = field ?? tag;
    result = through(result, [
      ...filter(entry ? (copy ? TRUE : has(entry)) : FALSE),
      ...(copy ? [duplicate(name, copy)] : []),
    ]);
    if (entry)
      named.set(name, {
        ...entry,
        column: copy ?? entry.column,
        optional: false,
        only: undefined,
        blank: undefined,
        blankIf: undefined,
      });
  }
  return { ...result, fields: { named } };
}

export const extend: Lowering<"extend"> = (props, [input], context) => {
  const { as, tags, keep, lambdas } = props;
  const { flow, results } = evaluated(keepingHeads(input, context), props, context);
  const made = keep?.length === 0 ? as : (keep ?? as.filter((name) => !tags.includes(name)));
  const passed = made.filter((name) => !results.has(name));
  const kept = keep?.length === 0 ? flow : keepingOnly(flow, passed, lambdas.flatMap(namesRead));
  const tagged = withTags(kept, tags, context);
  const fields = made.flatMap((name) =>
    results.has(name) ? [[name, results.get(name)!.typed] as const] : [],
  );
  const copies = fields.flatMap(([name]) =>
    tags.includes(name) ? duplicate(name, fieldColumn(tagged, name)) : [],
  );
  return withFields(through(tagged, copies), fields, context);
};
