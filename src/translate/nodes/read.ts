/** Reads the points of a stream from storage: only the series and the fields that later nodes need. */
import { and, binary, call, column, FALSE, ifElse, member, not, pipe, str, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Dbrp } from "../../pipeline/graph.ts";
import type { Dimensions } from "../../pipeline/table/special.ts";
import { fromBucket } from "../buckets.ts";
import { columnNamed, isTagAmong } from "../flow/columns.ts";
import { type Entry, type Flow, STRING } from "../flow/flow.ts";
import { namesPresent } from "../flow/grouping.ts";
import { seriesFilter } from "../../expressions/lambdas/index.ts";
import type { Context } from "../node.ts";
import { mayCauseEvents } from "../passes/quiet-series.ts";
import { namedFields, type Needs } from "../plan/needs.ts";
import { ANY_TYPE } from "../../expressions/row.ts";
import {
  drop,
  FIELD,
  filter,
  isOneOf,
  lib,
  mapWith,
  rename,
  TIME,
  unionOf,
} from "../../expressions/steps.ts";
import { rangeOf } from "../time.ts";

export interface Reading {
  readonly sources: readonly Dbrp[];
  /** Empty for all. */
  readonly measurements: readonly Expr[];
  readonly dimensions: Dimensions;
  readonly byMeasurement: boolean;
  readonly needs: Needs;
}

export function readPoints(
  { sources, measurements, dimensions, byMeasurement, needs }: Reading,
  context: Context,
): Flow {
  const { task, node, range } = context;
  const isSureTag = (name: string): boolean => needs.sureTags.has(name);
  const fieldNames = namedFields(needs).filter((name) => needs.sureFields.has(name) || !isSureTag(name));
  const tagNames = [...new Set([...needs.tags, ...needs.sureTags, ...needs.references])].filter(
    (name) => isSureTag(name) || !needs.sureFields.has(name),
  );
  for (const name of [...fieldNames, ...tagNames]) columnNamed(name, context);
  const readsAll = needs.everyPoint || needs.allFields || !fieldNames.length;
  // A field must not pass for the tag of the same name. It is left unread, unless it may be all that a point has.
  const mayBar = fieldNames.length > 0 && !needs.allFields;
  const barred = tagNames.filter((name) => !fieldNames.includes(name) && (isSureTag(name) || mayBar));
  const clashing = fieldNames.filter(isSureTag);

  const variable = (name: string): Expr | undefined => task.variable(name);
  const tagFilters = and(...(needs.hints?.filters ?? []).map((lambda) => seriesFilter(lambda, variable)));
  const inSeries = and(
    measurements.length ? isOneOf(column("_measurement"), measurements) : TRUE,
    tagFilters,
  );
  const read = (condition: Expr, ...steps: Call[]): Expr =>
    unionOf(
      sources.map((source) =>
        pipe(
          fromBucket(source, context, node.span),
          rangeOf(range),
          ...filter(and(inSeries, condition)),
          ...steps,
        ),
      ),
    );
  const quiet = needs.hints?.quiet;
  const probed = dimensions === "*" || sources.length > 1 ? undefined : dimensions[0];
  const active = quiet && probed ? mayCauseEvents(quiet, probed, read, context) : TRUE;
  const wanted = readsAll
    ? and(...barred.map((name) => binary(FIELD, "!=", str(name))))
    : isOneOf(FIELD, fieldNames.map(str));
  const series = (...steps: Call[]): Expr => read(and(active, wanted), ...steps);

  const measurement = measurements.length === 1 ? measurements[0] : undefined;
  const naming = measurement ? [] : [rename("_measurement", "_name")];
  const [single] =
    !readsAll && fieldNames.length === 1 && needs.sureFields.has(fieldNames[0]!) && !clashing.length
      ? fieldNames
      : [];
  const apart = clashing.map((name) =>
    mapWith({ _field: ifElse(binary(FIELD, "==", str(name)), str(`${name} (field)`), FIELD) }),
  );
  const keys = task.define(`${node.name}Keys`, pipe(series(lib("columnsByField")), lib("keysOf")));
  const shaping = single
    ? [drop("_start", "_stop", "_measurement", "_field"), rename("_value", single)]
    : [...apart, lib("asPoints", { mayClash: member(keys, "clash") })];

  const tagKeys = task.define(`${node.name}Tags`, member(keys, "tags"));
  const fieldKeys = needs.allFields ? task.define(`${node.name}Fields`, member(keys, "fields")) : undefined;
  const guards = new Map(
    [...fieldNames, ...tagNames].map((name) => [name, isTagAmong(name, tagKeys, context)]),
  );
  const field = (name: string): Entry => ({
    column: clashing.includes(name) ? `${name} (field)` : name,
    types: ANY_TYPE,
    optional: !single,
    only: needs.sureFields.has(name) ? undefined : not(guards.get(name) ?? FALSE),
    sample: read(binary(FIELD, "==", str(name)), call("last")),
  });
  const tag = (name: string): Entry => ({
    column: name,
    types: STRING,
    optional: true,
    only: isSureTag(name) || barred.includes(name) ? undefined : guards.get(name),
  });

  const isStar = dimensions === "*";
  const grouped = isStar && (Boolean(measurement) || byMeasurement) && sources.length === 1;
  return {
    rows: pipe(series(), ...naming, ...shaping),
    fields: {
      named: new Map(fieldNames.map((name) => [name, field(name)])),
      all: fieldKeys,
    },
    tags: { named: new Map(tagNames.map((name) => [name, tag(name)])), all: tagKeys },
    grouping: isStar
      ? { names: [], all: tagKeys, perRow: namesPresent(tagKeys), byMeasurement }
      : { names: [...new Set(dimensions)].sort(), byMeasurement },
    measurement,
    grouped,
    order: ["_time"],
    sorted: Boolean(single) && grouped,
    clock: TIME,
    tagsInKey: true,
    distinctTimes: grouped,
    stored: single && grouped && measurement ? { rows: series(), field: single } : undefined,
    origins: sources,
  };
}
