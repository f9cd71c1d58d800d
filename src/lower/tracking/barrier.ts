/** `|barrier().idle(1m)` changes no point. It marks the times at which windows close, or at which a group is forgotten. */
import { barrierDrops, deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import {
  drop,
  filter,
  keep,
  lib,
  mapWith,
  stepsOn,
  TIME,
  toInt,
  toText,
  toTime,
} from "../../expressions/steps.ts";
import { and, binary, column, duration, exists, ifElse, int, pipe, TRUE } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { through } from "../flow/flow.ts";
import { withTagsOf } from "../flow/grouping.ts";
import { grouped, groupKey } from "../flow/layout.ts";
import { remembered, stateNode } from "../flow/memory.ts";
import { startAt, stopAt, within } from "../time.ts";

export const barrier: Lowering<"barrier"> = ({ idle, period, deletes, closesWindows }, [input], context) => {
  const { code, node, range } = context;
  if (deletes && (period || input.batches))
    context.report(deletionIgnored(node.span, "the task still remembers it"));
  if (period && context.inputs[0]!.delayed) context.report(barrierDrops(node.span));
  if (input.batches || (deletes ? period : !closesWindows)) return input;

  const inTables = grouped(input, context);
  const flow = { ...inTables, rows: code.shared(`${node.name}Input`, inTables.rows) };
  const began = ifElse(exists(column("_saved")), toInt(column("_saved")), toInt(TIME));
  const since = idle ? [mapWith({ _began: began }), lib("withNextTime")] : [lib("withFirstTime")];
  const tracking = [keep(groupKey(flow, "_time")), lib("resumed", { node: stateNode(context) }), ...since];
  const tracked = remembered(
    through(flow, tracking, { clock: TIME }),
    { state: toText(column("_began")), passes: TRUE },
    context,
  );
  const marks = code.shared(`${node.name}Tracked`, tracked.rows);

  const step = idle || period;
  const first = deletes
    ? toTime(binary(column("_began"), "+", toInt(duration(step))))
    : lib("firstPulse", { began: column("_began"), every: duration(step), start: startAt(range.start) });
  // One number for each pulse that the run's range can hold.
  const span = binary(toInt(stopAt(range.stop)), "-", toInt(startAt(range.start)));
  const numbers = lib("numbersBelow", {
    count: binary(binary(span, "/", toInt(duration(step))), "+", int(1)),
  });
  const pulsing = deletes
    ? [mapWith({ _time: first })]
    : [lib("copied", { values: numbers }), mapWith({ _time: stepsOn(first, toInt(column("_copy")), step) })];
  const isDue = and(within(TIME, range), idle ? binary(toInt(TIME), "<", column("_end")) : TRUE);
  const pulses = code.define(
    `${node.name}Pulses`,
    pipe(marks, ...pulsing, ...filter(isDue), drop("_saved", "_began", "_end", "_gap", "_run", "_copy")),
  );
  const deletions = deletes
    ? code.define(
        `${node.name}Deletions`,
        pipe(
          pulses,
          mapWith({ _deleted: int(1), _tick: TIME, _time: toTime(binary(toInt(TIME), "-", int(1))) }),
        ),
      )
    : undefined;
  return { ...withTagsOf(marks, flow, context), pulses, deletions };
};
