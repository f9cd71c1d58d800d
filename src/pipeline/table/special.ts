/** The properties whose values take more than a line to work out. */
import type { Lambda } from "../../parse/expression.ts";
import { parseSelect } from "../../parse/influxql/parse.ts";
import type { Select } from "../../parse/influxql/tree.ts";
import { parseTemplate } from "../../parse/template/parse.ts";
import type { Template } from "../../parse/template/tree.ts";
import { excerptOf, type ValueOf } from "../value.ts";
import {
  DURATION,
  FLOAT,
  LAMBDA,
  parameter,
  required,
  STRING,
  variadic,
  type Parameter,
  type Property,
} from "./property.ts";

/** In the script's order, with any repeats. */
export type Dimensions = readonly string[] | "*";

export interface QueryGrouping {
  readonly tags: Dimensions;
  readonly time?: { readonly every: bigint; readonly offset: bigint };
}

export const TEMPLATE = (functions: readonly string[] = []): Parameter<Template> =>
  parameter(["string"], (text) => ({
    ...parseTemplate(excerptOf(text), functions),
    variable: text.variable,
  }));

export function template(initial: string, functions?: readonly string[]): Property<Template> {
  const type = TEMPLATE(functions);
  return {
    parameters: [type],
    isField: true,
    resolve: (calls, span) => type.read(calls.at(-1)?.[0] ?? { kind: "string", value: initial, span }),
  };
}

export const select: Property<Select> = required(
  parameter(["string"], (text) => parseSelect(excerptOf(text))),
);

function tagsOf(values: readonly ValueOf<"string" | "star" | "duration" | "time">[]): Dimensions {
  if (values.some(({ kind }) => kind === "star")) return "*";
  return values.flatMap((value) => (value.kind === "string" ? [value.value] : []));
}

export const dimensions: Property<Dimensions> = variadic(
  parameter(["string", "star"], (value) => value),
  (values = []) => tagsOf(values),
);

export const queryGrouping: Property<QueryGrouping> = variadic(
  parameter(["string", "star", "duration", "time"], (value) => value),
  (values = []) => {
    const tags = tagsOf(values);
    for (const value of values) {
      if (value.kind === "time") return { tags, time: { every: value.every, offset: value.offset } };
      if (value.kind === "duration") return { tags, time: { every: value.value, offset: 0n } };
    }
    return { tags };
  },
);

/** All the calls must hold. */
export const conjunction: Property<Lambda | undefined> = {
  parameters: [LAMBDA],
  resolve(calls) {
    const [first, ...others] = calls.flat().map(LAMBDA.read);
    if (!first) return undefined;
    return others.reduce(
      ({ body, span }, next) => ({
        body: { kind: "binary", operator: "AND", left: body, right: next.body, span },
        span,
      }),
      first,
    );
  },
};

/** An `interval` of 0 means that an unchanged level is never sent again. */
export const stateChangesOnly: Property<{ readonly interval: bigint } | undefined> = {
  parameters: [],
  rest: DURATION,
  resolve(calls) {
    const interval = calls.findLast((args) => args.length === 1)?.[0];
    return calls.length ? { interval: interval ? DURATION.read(interval) : 0n } : undefined;
  },
};

export const flapping: Property<{ readonly low: number; readonly high: number } | undefined> = {
  parameters: [FLOAT, FLOAT],
  resolve(calls) {
    const [low, high] = calls.at(-1) ?? [];
    return low && high && { low: FLOAT.read(low), high: FLOAT.read(high) };
  },
};

/** Undefined without `.keep()`; empty for a `.keep()` that keeps every field. */
export const keep: Property<readonly string[] | undefined> = variadic(STRING, (names) => names);
