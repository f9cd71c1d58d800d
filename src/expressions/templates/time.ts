/** `.Time.Format "Jan 2 15:04"`: Go's layouts, taken apart when converting. */
import { binary, call, ifElse, imported, int, library, str, strings, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Site } from "./execution.ts";
import type { Time } from "./value.ts";

const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** The parts of a layout that stand for something, longest first. */
const ELEMENT =
  /(January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|0[1-6]|002|15|2006|__2|_2(?!006)|[1-5]|PM|pm|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

/** Those that `timeText` has a name for. */
const NAMED: Readonly<Record<string, string>> = {
  "2006": "year",
  "06": "yy",
  "01": "month",
  "02": "day",
  "15": "hour",
  "04": "minute",
  "05": "second",
};

export const datePart = (name: string, t: Expr): Expr => call(imported("date", name), { t });

/** The time in UTC that reads as this one does in its own zone. */
export const wallClock = ({ value, zone }: Time): Expr =>
  zone ? call(library("wallClock"), { t: value, zone: str(zone) }) : value;

const nameAt = (names: readonly string[], index: Expr, length?: number): Expr => ({
  type: "index",
  array: strings(names.map((name) => name.slice(0, length))),
  index,
});

export const monthName = (t: Expr, length?: number): Expr =>
  nameAt(MONTHS, binary(datePart("month", t), "-", int(1)), length);
export const weekdayName = (t: Expr, length?: number): Expr =>
  nameAt(WEEKDAYS, datePart("weekDay", t), length);

function number(v: Expr, width = 0, pad = "0"): Expr {
  const digits = call("string", { v });
  return width ? call(library("padded"), { v: digits, width: int(width), pad: str(pad) }) : digits;
}

const hour12 = (t: Expr): Expr =>
  binary(binary(binary(datePart("hour", t), "+", int(11)), "%", int(12)), "+", int(1));
const half = (t: Expr, am: string, pm: string): Expr =>
  ifElse(binary(datePart("hour", t), "<", int(12)), str(am), str(pm));

const COMPUTED: Readonly<Record<string, (t: Expr) => Expr>> = {
  January: (t) => monthName(t),
  Jan: (t) => monthName(t, 3),
  Monday: (t) => weekdayName(t),
  Mon: (t) => weekdayName(t, 3),
  "1": (t) => number(datePart("month", t)),
  "2": (t) => number(datePart("monthDay", t)),
  _2: (t) => number(datePart("monthDay", t), 2, " "),
  __2: (t) => number(datePart("yearDay", t), 3, " "),
  "002": (t) => number(datePart("yearDay", t), 3),
  "3": (t) => number(hour12(t)),
  "03": (t) => number(hour12(t), 2),
  "4": (t) => number(datePart("minute", t)),
  "5": (t) => number(datePart("second", t)),
  PM: (t) => half(t, "AM", "PM"),
  pm: (t) => half(t, "am", "pm"),
};

function fraction(t: Expr, element: string): Expr {
  const point = element[0]!;
  const places = Math.min(element.length - 1, 9);
  if (element[1] === "0") {
    const digits = { v: call("string", { v: t }), start: int(20), end: int(20 + places) };
    return text(point, call(imported("strings", "substring"), digits));
  }
  return call(library("secondsFraction"), {
    t,
    places: places === 9 ? undefined : int(places),
    point: point === "." ? undefined : str(point),
  });
}

function zoneText(time: Time, element: string, site: Site | undefined): Expr {
  const { value, zone } = time;
  if (element === "MST") {
    if (!zone) return str("UTC");
    site?.run.unsupported(
      site.span,
      "a time zone's abbreviation",
      "the task prints its offset, such as +0100",
    );
    return zoneText(time, "-0700", site);
  }
  if (!zone) return str(element[0] === "Z" ? "Z" : element.replace("-07", "+00"));
  const seconds = call(library("zoneOffset"), { t: value, zone: str(zone) });
  return call(library("offsetText"), { seconds, layout: str(element) });
}

type Piece = string | { readonly name: string } | Expr;

/** Makes one call of `timeText` for a run of text and named parts. */
function namedRun(t: Expr, run: readonly (string | { name: string })[]): Expr {
  if (run.every((piece) => typeof piece === "string")) return str(run.join(""));
  const layout = run.reduceRight<string>((rest, piece) => {
    if (typeof piece === "string") return piece.replaceAll("$", () => "$$") + rest;
    return (/^[\p{L}\p{N}_]/u.test(rest) ? `\${${piece.name}}` : `$${piece.name}`) + rest;
  }, "");
  return call(library("timeText"), { t, layout: str(layout) });
}

export function formatTime(time: Time, layout: string, site?: Site): Expr {
  const t = wallClock(time);
  const pieces = layout.split(ELEMENT).map((part, index): Piece => {
    if (index % 2 === 0) return part;
    if (NAMED[part]) return { name: NAMED[part] };
    const computed =
      COMPUTED[part]?.(t) ?? (/^[.,]/.test(part) ? fraction(t, part) : zoneText(time, part, site));
    return computed.type === "string" ? computed.value : computed;
  });
  const parts: Expr[] = [];
  let run: (string | { name: string })[] = [];
  for (const piece of pieces) {
    if (typeof piece === "string" || !("type" in piece)) {
      run.push(piece);
    } else {
      parts.push(namedRun(t, run), piece);
      run = [];
    }
  }
  return text(...parts, namedRun(t, run));
}

export const printTime = (time: Time, site: Site): Expr =>
  time.zone
    ? formatTime(time, "2006-01-02 15:04:05.999999999 -0700 MST", site)
    : call(library("goTime"), { t: time.value });
