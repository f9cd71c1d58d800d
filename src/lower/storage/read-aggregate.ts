/** `from|window|mean` as one `aggregateWindow`. For series that are groups already, storage does all of it. */
import { duplicate, keep, lib, namesAnd } from "../../expressions/steps.ts";
import { call, column, duration, FALSE, id, pipe, str, TRUE } from "../../flux/build.ts";
import { SINCE_YEAR_ONE } from "../../parse/duration.ts";
import { needing, tagsOnly, usingField, withoutFields } from "../../plan/needs.ts";
import { takesAnyType } from "../../plan/operators.ts";
import { modulo } from "../../plan/timing.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, groupTags, withFields } from "../flow/columns.ts";
import { FLOAT, type Flow, NO_COLUMNS, NUMBER } from "../flow/flow.ts";
import { everyOf } from "../time.ts";
import { IS_NUMERIC, isSurveyedNumber, reading } from "./read.ts";

export const readAggregate: Lowering<"readAggregate"> = (operator, _inputs, context) => {
  const { read, range, every, fn, field, as, asSeries } = operator;
  const needs = needing(tagsOnly(withoutFields(context.needs, [as])), usingField(field));
  const { flow: points, values } = reading(read, range, needs, context);
  const { types, sample } = points.fields.named.get(field)!;
  const phase = modulo(-SINCE_YEAR_ONE, every);
  const reducing = call("aggregateWindow", {
    every: everyOf(every, context),
    offset: phase ? duration(phase) : undefined,
    fn: id(fn),
    createEmpty: FALSE,
  });
  const isNumeric = isSurveyedNumber(read.survey, field);
  // Unlike `group`, `keep` gives no column to a tag that a group lacks.
  const reduced = points.grouped
    ? pipe(values(TRUE), reducing)
    : pipe(
        values(isNumeric ? TRUE : IS_NUMERIC),
        keep(namesAnd(points.grouping.names, ["_time", "_value"])),
        reducing,
      );

  const bare: Flow = { ...points, fields: NO_COLUMNS, tags: groupTags(points) };
  const shaping = [lib("asField", { name: str(fieldColumn(bare, as)) }), duplicate("_time", "_tick")];
  const flow: Flow = {
    ...bare,
    rows: asSeries ? reduced : pipe(reduced, ...shaping),
    grouped: true,
    order: ["_tick", "_time"],
    sorted: false,
    clock: column("_tick"),
    distinctTimes: true,
  };
  const picked = takesAnyType(fn) ? types : types.filter((type) => NUMBER.includes(type));
  return withFields(
    flow,
    [[as, fn === "mean" || !picked.length ? { types: FLOAT } : { types: picked, sample }]],
    context,
  );
};
