/** How one run of a task makes as many queries as Kapacitor did in its span. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import { lib } from "../../expressions/steps.ts";
import { and, array, binary, call, fn, id, imported, int, or, pipe, str, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { type CronTicks, DAY, type Field, WEEKDAY } from "../../plan/cron.ts";
import type { Context } from "../context.ts";
import { later, ownTicks, usualTicks } from "../time.ts";

const MOST_QUERIES = 1000n;

/** The end of a query's period. */
export const TICK = id("tick");

function matches({ unit, values, special }: Field, t: Expr, location: Expr): Expr {
  const read = (name: string): Expr => call(imported("date", name), { t, location });
  const monthLength = lib("daysInMonth", { t, location });
  const specials = special.map((part) => {
    if (part === "l") return binary(read("monthDay"), "==", monthLength);
    if (unit === DAY)
      return lib("isWorkdayNear", { t, day: part === "lw" ? monthLength : int(parseInt(part)), location });
    const [, week] = part.split("#");
    const inWeek = week
      ? binary(binary(binary(read("monthDay"), "+", int(6)), "/", int(7)), "==", int(Number(week)))
      : binary(binary(read("monthDay"), "+", int(7)), ">", monthLength);
    return and(binary(read("weekDay"), "==", int(parseInt(part))), inWeek);
  });
  const value = unit.name === "second" ? call(imported("date", "second"), { t }) : read(unit.name);
  return or(
    ...(values.length ? [call("contains", { value, set: array(values.map(int)) })] : []),
    ...specials,
  );
}

/** Whether the script's cron names a time. If it names both days and weekdays, either will do. */
function isNamed({ tests, timeZone }: CronTicks, t: Expr): Expr {
  const location =
    timeZone === "UTC"
      ? imported("timezone", "utc")
      : call(imported("timezone", "location"), { name: str(timeZone) });
  const test = (field: Field): Expr => matches(field, t, location);
  const days = tests.filter(({ unit }) => unit === DAY || unit === WEEKDAY);
  return and(
    ...tests.filter((field) => !days.includes(field)).map(test),
    days.length ? or(...days.map(test)) : TRUE,
  );
}

function ticksOf(context: Context): Expr | undefined {
  const { timing, code, node } = context;
  if (!timing.cron?.tests.length) return ownTicks(context);
  const isDue = code.define(
    `${node.name}IsDue`,
    fn(["x"], isNamed(timing.cron, later(id("x"), timing.lag))),
    "Whether the script's cron names this time. A run may have several to choose from.",
  );
  const due = call(imported("array", "filter"), { fn: fn(["x"], call(isDue, { x: id("x") })) });
  return pipe(ownTicks(context) ?? lib("ticksOf"), due);
}

/** `rows` is the result of one query, at `TICK`. Each of the run's results has its own time in `_tick`. */
export function atEachTick(rows: Expr, context: Context): Expr {
  const { code, node } = context;
  if (!context.timing.cron && usualTicks(context) > MOST_QUERIES)
    throw new Refusal(notConverted(node.span, `A run with over ${MOST_QUERIES} queries`));
  return lib("eachTick", { fn: code.define(`${node.name}At`, fn(["tick"], rows)), ticks: ticksOf(context) });
}
