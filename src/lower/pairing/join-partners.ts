/** Gives the points that a join is to pair the same group, time and key. */
import { allNames, allSame, filter, keep, lib, mapWith } from "../../expressions/steps.ts";
import { column, pipe, str, text, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { columnsOf, groupTags } from "../flow/columns.ts";
import { type Flow, isColumn, through } from "../flow/flow.ts";
import { gathered } from "../flow/gathering.ts";
import { groupKey, ordered } from "../flow/layout.ts";
import { measurementOf, viewOf } from "../flow/view.ts";
import { rounded, within } from "../time.ts";

type Props = OperatorOf<"join">;

/** After `groupByMeasurement`, the measurement is part of the group. No measurement's name is a newline. */
const originOf = (flow: Flow): Expr => (flow.grouping.byMeasurement ? measurementOf(flow) : str("\n"));

/** The key of an input's groups. Its measurement is in `_origin`, since `_name` gets the input's prefix. */
export const tagKey = (flow: Flow, ...more: string[]): Expr =>
  groupKey({ ...flow, grouping: { ...flow.grouping, byMeasurement: false } }, ...more);

/** The columns that partners share, besides their group and their time. */
export function sharedKey(inputs: readonly Flow[], { tolerance }: Props, { timing }: Context): string[] {
  const ticks = timing.ticks || inputs[0]!.batches ? ["_tick"] : [];
  const isAtTick = inputs.every(
    ({ batches, clock }) => !batches || (allSame([batches.time, clock]) && !tolerance),
  );
  const hasTurns = inputs.some(
    ({ distinctTimes, batches }) => !batches?.onePoint && (!distinctTimes || tolerance > 0n),
  );
  const isOneOrigin =
    allSame(inputs.map(originOf)) && inputs.every((flow) => flow.measurement || !flow.grouping.byMeasurement);
  return [
    ...ticks,
    ...(isAtTick ? [] : ["_end"]),
    ...(isOneOrigin ? [] : ["_origin"]),
    ...(hasTurns ? ["_nth"] : []),
  ];
}

/** One input with its times rounded, and the columns of the shared key. */
export function aligned(input: Flow, key: readonly string[], { tolerance }: Props, context: Context): Flow {
  const { timing, range } = context;
  const round = (time: Expr): Expr => (tolerance ? rounded(time, tolerance) : time);
  const tick = timing.ticks ? input.clock : round(input.clock);
  const marks = {
    _name: measurementOf(input),
    _tick: key.includes("_tick") && !isColumn(tick, "_tick") ? tick : undefined,
    _end: key.includes("_end") ? round(input.batches!.time) : undefined,
    _origin: key.includes("_origin") ? originOf(input) : undefined,
  };
  const marked = through(
    key.includes("_nth") ? ordered(input, context) : input,
    [mapWith(marks)],
    key.includes("_tick") ? { clock: column("_tick") } : {},
  );
  const inRange = filter(input.batches && !timing.ticks ? within(column("_tick"), range) : TRUE);
  return through(gathered(marked, tolerance, range, timing), [
    ...inRange,
    ...(key.includes("_nth") ? [lib("withTurns")] : []),
  ]);
}

/** With `.on()`, a point of a broad group is copied to each narrower group within it. */
export function copiedTo(broad: Flow, narrow: Flow, key: readonly string[], { on }: Props): Flow {
  const groupTag = (flow: Flow, name: string): Expr =>
    viewOf({ ...flow, tags: groupTags(flow) }).tag(name)?.value ?? str("");
  const match = (flow: Flow): Expr =>
    text(
      ...on.flatMap((name) => [lib("orEmpty", { v: groupTag(flow, name) }), "\n"]),
      ...["_time", ...key.filter((name) => name !== "_nth")].map((name) =>
        lib("orEmpty", { v: column(name) }),
      ),
    );
  const places = pipe(
    narrow.rows,
    mapWith({ _match: match(narrow) }),
    keep(tagKey(narrow, "_match", "_time", ...key)),
  );
  const own = pipe(
    broad.rows,
    mapWith({ _match: match(broad) }),
    keep(allNames(columnsOf(broad.fields), ["_name", "_match"])),
  );
  const rows = pipe(own, lib("pairedWith", { other: places }));
  return { ...narrow, rows, fields: broad.fields, grouping: { ...narrow.grouping, nullKeys: true } };
}
