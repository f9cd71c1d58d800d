/** Reads the points of a stream from storage: only the series and the fields that later steps need. */
import { reservedTag } from "../../diagnostics/kinds/columns.ts";
import { seriesFilter } from "../../expressions/lambdas/index.ts";
import { ANY_TYPE, type ValueType } from "../../expressions/row.ts";
import { drop, FIELD, filter, isOneOf, lib, rename, TIME, VALUE } from "../../expressions/steps.ts";
import { and, binary, call, column, float, member, not, or, pipe, str, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { namedFields, needing, type Needs } from "../../plan/needs.ts";
import type { Read } from "../../plan/operators.ts";
import type { Range } from "../../plan/timing.ts";
import type { Context, Lowering } from "../context.ts";
import { columnNamed, isTagAmong } from "../flow/columns.ts";
import { type Entry, type Flow, NUMBER, STRING, through } from "../flow/flow.ts";
import { namesPresent } from "../flow/grouping.ts";
import { stateNode } from "../flow/memory.ts";
import { packing, packsValues } from "../flow/packing.ts";
import { isReserved, isScratch } from "../flow/scratch.ts";
import { spanOf } from "../time.ts";
import { apartFields, fieldColumnOf, unnamedApart } from "./field-columns.ts";
import { seriesIn } from "./series.ts";
import { watchedGroups, watchedLookingBack } from "./watch.ts";

/** In storage, a comparison of a number with a text or a boolean is false. */
export const IS_NUMERIC = or(binary(VALUE, ">=", float(0)), binary(VALUE, "<", float(0)));

export function surveyedTypes(survey: Read["survey"], field: string): readonly ValueType[] | undefined {
  const type = survey?.fields.get(field);
  return type && type !== "uint" ? [type] : undefined;
}

export const isSurveyedNumber = (survey: Read["survey"], field: string): boolean =>
  surveyedTypes(survey, field)?.every((type) => NUMBER.includes(type)) ?? false;

interface Names {
  readonly fields: readonly string[];
  readonly tags: readonly string[];
  isField(name: string): boolean;
  isTag(name: string): boolean;
}

/** Which of the names that later steps use may be fields, and which tags. `isField` and `isTag` say which surely are. */
function namesFor({ survey }: Read, needs: Needs): Names {
  const isTag = (name: string): boolean => needs.sureTags.has(name) || Boolean(survey?.tags.has(name));
  const isField = (name: string): boolean =>
    !survey?.tags.has(name) && (needs.sureFields.has(name) || Boolean(survey?.fields.has(name)));
  const tags = [...new Set([...needs.tags, ...needs.sureTags, ...needs.references])];
  return {
    fields: namedFields(needs).filter((name) => isField(name) || !isTag(name)),
    tags: tags.filter((name) => isTag(name) || !isField(name)),
    isField,
    isTag,
  };
}

/** With fewer series, hardly a run has several groups that are newly watched, and sparing their rows does not pay. */
const MANY_SERIES = 200;
const hasManySeries = ({ survey }: Read): boolean => (survey?.series ?? MANY_SERIES) >= MANY_SERIES;

const SEEN = "seen";
const takesOnce = ({ plan }: Context): boolean => plan.late?.treatment === "once";
const unseen = (context: Context): Call => lib("unseen", { node: stateNode(context, SEEN) });

export interface Reading {
  /** All but its rows is as `read` gives it. */
  readonly flow: Flow;
  /** The values that its rows are made of, as storage gives them. */
  values(condition: Expr): Expr;
  /** Whether a point can have an effect, beyond being noted as seen. */
  readonly matters: Expr;
}

export function reading(read: Read, range: Range, later: Needs, context: Context): Reading {
  const { code, node } = context;
  const { sources, dimensions, byMeasurement, survey, watch } = read;
  const needs = needing(later, { sureTags: dimensions === "*" ? [] : dimensions });
  const { fields, tags, isField, isTag } = namesFor(read, needs);
  for (const name of tags.filter((each) => !fields.includes(each))) columnNamed(name, context);
  const readsAll = needs.everyPoint || needs.allFields || !fields.length;
  const onlyTimes = !fields.length && !needs.allFields;
  // A field must not pass for the tag of the same name. It is left unread, unless it may be all that a point has.
  const mayBar = fields.length > 0 && !needs.allFields;
  const barred = tags.filter(
    (name) => !fields.includes(name) && !survey?.tags.has(name) && (isTag(name) || mayBar),
  );

  const measurements = read.measurements.map((name) => code.argument(name));
  const isSurveyedTag = (name: string): boolean => Boolean(survey?.tags.has(name));
  const condition = and(
    measurements.length ? isOneOf(column("_measurement"), measurements) : TRUE,
    ...(read.filters ?? []).map((lambda) => seriesFilter(lambda, code.variable, isSurveyedTag)),
  );
  const all = seriesIn(
    sources.map(({ bucket }) => ({ bucket, condition })),
    context,
    spanOf(range, context),
  )();
  const measurement = measurements.length === 1 ? measurements[0] : undefined;
  const naming = measurement ? [] : [rename("_measurement", "_name")];
  const withoutValues = drop("_start", "_stop", "_measurement", "_field", "_value");
  const watched =
    watch &&
    (takesOnce(context)
      ? watchedLookingBack(watch, all, [...naming, withoutValues, unseen(context)], context)
      : watchedGroups(watch, all, context, (name) => !isSurveyedNumber(survey, name)));
  const wanted = and(
    watched?.isWatched ?? TRUE,
    readsAll
      ? and(...(onlyTimes ? [] : barred).map((name) => binary(FIELD, "!=", str(name))))
      : isOneOf(FIELD, fields.map(str)),
  );

  const single =
    !readsAll && fields.length === 1 && isField(fields[0]!) && !isTag(fields[0]!) ? fields[0] : undefined;
  const picksNumbers = single !== undefined && read.numeric === single && !surveyedTypes(survey, single);
  // Finding out takes a read of its own, which pays only if there are many rows to test.
  const asksKeys = needs.allFields || (single === undefined && !onlyTimes && !watch && !survey);
  const keys = code.define(`${node.name}Keys`, pipe(all(wanted, lib("columnsByField")), lib("keysOf")));
  const tagKeys = code.define(
    `${node.name}Tags`,
    asksKeys ? member(keys, "tags") : pipe(all(wanted), lib("tagsRead")),
  );
  const columnOf = (name: string): string => fieldColumnOf(name, isTag(name));
  const cannotClash = !readsAll && fields.every((name) => survey?.fields.has(name) && !isTag(name));

  const fieldKeys = code.define(`${node.name}Fields`, member(keys, "fields"));
  const mayBeReserved = !survey || [...survey.fields.keys(), ...fields].some(isReserved);
  const unnamed = needs.allFields && mayBeReserved ? unnamedApart(fieldKeys, context) : undefined;
  const renamed = unnamed
    ? [
        unnamed.step,
        ...apartFields(
          fields.filter((name) => !isReserved(name)),
          columnOf,
        ),
      ]
    : apartFields(fields, columnOf);
  const areTyped = !needs.allFields && fields.every((name) => surveyedTypes(survey, name));
  const packs = !areTyped && packsValues(read, context);
  const taken = [...(survey?.tags ?? [])].find(isScratch);
  if (taken) context.report(reservedTag(node.span, taken));

  function shaping(): Call[] {
    if (single !== undefined) return [lib("asField", { name: str(columnOf(single)) })];
    if (onlyTimes) return [withoutValues, call("unique", { column: str("_time") })];
    if (cannotClash) return [...renamed, drop("_start", "_stop", "_measurement"), lib("sideBySide")];
    if (asksKeys) return [...renamed, lib("asPoints", { mayClash: member(keys, "clash") })];
    return [
      ...renamed,
      lib(watch && takesOnce(context) && hasManySeries(read) ? "asManyPoints" : "asPoints"),
    ];
  }

  const guards = new Map([...fields, ...tags].map((name) => [name, isTagAmong(name, tagKeys, context)]));
  const field = (name: string): Entry => ({
    column: columnOf(name),
    types: surveyedTypes(survey, name) ?? (picksNumbers ? NUMBER : ANY_TYPE),
    optional: single === undefined,
    only: isField(name) || columnOf(name) !== name ? undefined : not(guards.get(name)!),
    sample: all(binary(FIELD, "==", str(name)), call("last")),
    packed: packs,
    stored: true,
  });
  const tag = (name: string): Entry => ({
    column: name,
    types: STRING,
    optional: true,
    only: isTag(name) || barred.includes(name) ? undefined : guards.get(name),
  });

  const isStar = dimensions === "*";
  const grouped = isStar && (Boolean(measurement) || byMeasurement) && sources.length === 1;
  const values = (more: Expr): Expr => all(and(wanted, more));
  const flow: Flow = {
    rows: pipe(
      values(picksNumbers ? IS_NUMERIC : TRUE),
      ...naming,
      ...packing(packs ? ["_value"] : []),
      ...shaping(),
    ),
    fields: {
      named: new Map(fields.map((name) => [name, field(name)])),
      all: needs.allFields ? (unnamed?.columns ?? fieldKeys) : undefined,
    },
    tags: {
      named: new Map(
        tags.filter((name) => isTag(name) || columnOf(name) === name).map((name) => [name, tag(name)]),
      ),
      all: tagKeys,
    },
    grouping: isStar
      ? { names: [], all: tagKeys, perRow: namesPresent(tagKeys), byMeasurement }
      : { names: [...new Set(dimensions)].sort(), byMeasurement },
    measurement,
    grouped,
    order: measurement ? ["_time"] : ["_time", "_name"],
    sorted: single !== undefined && grouped,
    clock: TIME,
    tagsInKey: true,
    watched:
      typeof watch?.by !== "object"
        ? undefined
        : binary(lib("orEmpty", { v: column(watch.tag) }), "=~", watched!.pattern),
    packsAll: packs && needs.allFields,
    namesApart: Boolean(unnamed),
    distinctTimes: grouped,
  };
  // A field could take the column of a tag that is not sure to be one.
  const matters = watch && isTag(watch.tag) && hasManySeries(read) ? watched?.matters : undefined;
  return { flow, values, matters: matters ?? TRUE };
}

export const read: Lowering<"read"> = (operator, _inputs, context) => {
  const { flow, matters } = reading(operator, context.range, context.needs, context);
  if (!takesOnce(context)) return flow;
  const steps = [lib("onceEach", { node: stateNode(context, SEEN) }), ...filter(matters)];
  return through(flow, steps, { sorted: false });
};
