/** `GROUP BY time()`, and its `fill()`. */
import { clockChange } from "../../diagnostics/kinds/queries.ts";
import { fill, fillDown, filter, lib, mapWith, TIME, toInt, VALUE } from "../../expressions/steps.ts";
import { binary, bool, call, duration, exists, float, id, imported, pipe, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { SECOND } from "../../parse/duration.ts";
import type { Query } from "../../plan/operators.ts";
import type { QueryCall } from "../../plan/query/shape.ts";
import { modulo } from "../../plan/timing.ts";
import type { Context } from "../context.ts";
import { later } from "../time.ts";
import type { Run } from "./calls.ts";
import { TICK } from "./ticks.ts";

export interface Intervals {
  readonly every: bigint;
  /** A duration from 0 up to `every`, unless it is 0. */
  readonly offset?: Expr;
  /** Where they follow a zone's clocks, and so are longer or shorter when those change. */
  readonly zone?: string;
}

const HOUR = 3600n * SECOND;
/** Every zone is a multiple of this from UTC. */
const QUARTER_HOUR = HOUR / 4n;
/** Clocks change between the edges of intervals of this length, and not at one. */
const SHORTEST_SAFE = 4n * HOUR;

export function intervalsOf(query: Query, { report }: Context): Intervals | undefined {
  const { groupBy, alignGroup, period, select, shape } = query;
  if (!groupBy.time) return undefined;
  const { every } = groupBy.time;
  const phase = modulo(groupBy.time.offset, every);
  const offset = alignGroup
    ? call("duration", { v: binary(toInt(later(TICK, -period.value)), "%", toInt(duration(every))) })
    : phase
      ? duration(phase)
      : undefined;
  const zone = select.timeZone;
  if (!zone || zone === "UTC" || QUARTER_HOUR % every === 0n) return { every, offset };

  const needsEvenSteps =
    shape.fill === "linear" || shape.calls.some(({ name }) => /^(integral|holt)/.test(name));
  const follows = every >= SHORTEST_SAFE && every % HOUR === 0n && !needsEvenSteps;
  if (follows ? offset : HOUR % every !== 0n) report(clockChange(select.span));
  if (follows) return { every, offset, zone };
  return { every, offset: lib("localOffset", { t: TICK, zone: str(zone), every: duration(every), offset }) };
}

export const intervalStart = (t: Expr, { every, offset, zone }: Intervals): Expr =>
  lib(zone ? "localIntervalStart" : "intervalStart", {
    t,
    every: duration(every),
    offset,
    zone: zone ? str(zone) : undefined,
  });

/** Floats will do, unless the values must keep their type or an integer would cut the number short. */
function fillingWith(value: number, given: QueryCall, { typing }: Run, isInner: boolean): Call[] {
  const kind = typing.kindOf(given);
  const showsInts = !Number.isInteger(value) || typing.keepsInts(given) || (isInner && kind !== "count");
  const isAny = kind === "any" && typing.mayBeNoNumber(given);
  return kind !== "float" && (showsInts || isAny)
    ? [lib("filledWith", { value: float(value) })]
    : [call("toFloat"), fill("_value", float(value))];
}

/** Flux's windows are cut short at the edges of the range, so each gets its whole interval's start afterwards. */
export function inIntervals(given: QueryCall, steps: readonly Call[], run: Run, isInner: boolean): Call[] {
  const { every, offset, zone } = run.intervals!;
  const filler =
    given.name === "count" && run.fill === "null" ? 0 : given.name === "distinct" ? "none" : run.fill;
  const createEmpty = typeof filler === "number" || filler === "previous";
  const [only] = steps;
  const isPlain = steps.length === 1 && only?.callee.type === "identifier" && !only.args.length;
  const fn: Expr = isPlain
    ? only.callee
    : {
        type: "function",
        parameters: [{ name: "column" }, { name: "tables", default: "pipe" }],
        locals: [],
        result: pipe(id("tables"), ...steps),
      };
  const location = zone ? call(imported("timezone", "location"), { name: str(zone) }) : undefined;
  const window = { every: duration(every), offset, location, timeSrc: str("_start") };
  // Filling comes apart from reducing, so that every function leaves an empty interval alike.
  const filling = createEmpty
    ? [
        call("aggregateWindow", { ...window, fn: id("last") }),
        ...(typeof filler === "number"
          ? fillingWith(filler, given, run, isInner)
          : [fillDown("_value"), ...filter(exists(VALUE))]),
      ]
    : [];
  const line = run.typing.kindOf(given) === "float" ? "interpolated" : "interpolatedByType";
  return [
    call("aggregateWindow", { ...window, fn, createEmpty: bool(false) }),
    ...filling,
    mapWith({ _time: intervalStart(TIME, run.intervals!) }),
    ...(filler === "linear" ? [lib(line, { every: window.every })] : []),
  ];
}
