/**
 * Kapacitor's cron as InfluxDB's. InfluxDB's is in UTC, has no `L`, `W` or `#`, and needs both a day and a weekday
 * to match. Where that matters, the task runs more often, and takes only the times that Kapacitor's names.
 */
import { Cron } from "croner";
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badCron } from "../diagnostics/kinds/nodes.ts";
import { SECOND } from "../parse/duration.ts";
import { gcd } from "./timing.ts";

export interface CronTicks {
  /** Equal for equal schedules. */
  readonly key: string;
  readonly cron: string;
  readonly gap: { readonly shortest: bigint; readonly longest: bigint };
  /** Every run falls on `phase` plus a multiple of `every`, from 1970. */
  readonly grid: { readonly every: bigint; readonly phase: bigint };
  /** What a time on the grid must match in `timeZone`. Empty if each is one of the script's. */
  readonly tests: readonly Field[];
  readonly timeZone: string;
}

const MACROS: Readonly<Record<string, string>> = {
  "@yearly": "0 0 1 1 *",
  "@annually": "0 0 1 1 *",
  "@monthly": "0 0 1 * *",
  "@weekly": "0 0 * * 0",
  "@daily": "0 0 * * *",
  "@hourly": "0 * * * *",
};

interface Unit {
  /** Also the function of Flux's `date` package that reads it. */
  readonly name: string;
  readonly first: number;
  readonly last: number;
  readonly words?: readonly string[];
}

export const WEEKDAY: Unit = {
  name: "weekDay",
  first: 0,
  last: 7,
  words: "sun mon tue wed thu fri sat".split(" "),
};
export const DAY: Unit = { name: "monthDay", first: 1, last: 31 };
const UNITS: readonly Unit[] = [
  { name: "second", first: 0, last: 59 },
  { name: "minute", first: 0, last: 59 },
  { name: "hour", first: 0, last: 23 },
  DAY,
  { name: "month", first: 1, last: 12, words: "jan feb mar apr may jun jul aug sep oct nov dec".split(" ") },
  WEEKDAY,
  { name: "year", first: 1970, last: 2099 },
];

export interface Field {
  readonly unit: Unit;
  readonly isAny: boolean;
  readonly values: readonly number[];
  /** The parts with `L`, `W` or `#`. A weekday is a number in these. */
  readonly special: readonly string[];
}

function valuesOf(part: string, unit: Unit, span: Span): number[] {
  const numberOf = (word: string): number =>
    unit.words?.includes(word.slice(0, 3)) ? unit.words.indexOf(word.slice(0, 3)) + unit.first : Number(word);
  const [, low, high, step] = /^(?:[*?]|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(part) ?? [undefined, "?"];
  const first = low ? numberOf(low) : unit.first;
  const end = unit === WEEKDAY ? 6 : unit.last;
  const last = high ? numberOf(high) : low && !step ? first : end;
  const stride = Number(step ?? 1);
  if (!(first >= unit.first && first <= unit.last && last <= unit.last && stride > 0))
    throw new Refusal(badCron(span, `"${part}" is no ${unit.name.toLowerCase()}`));
  const values = Array.from(
    { length: Math.max(Math.floor((last - first) / stride) + 1, 0) },
    (_, index) => first + index * stride,
  );
  return unit === WEEKDAY ? values.map((value) => value % 7) : values;
}

function fieldOf(text: string, unit: Unit, span: Span): Field {
  const isSpecial = (part: string): boolean =>
    unit === DAY ? /^(l|lw|\d+w)$/.test(part) : unit === WEEKDAY && /^\w+(l|#[1-5])$/.test(part);
  const parts = text.split(",");
  const values = new Set(parts.flatMap((part) => (isSpecial(part) ? [] : valuesOf(part, unit, span))));
  return {
    unit,
    isAny: text === "*" || text === "?",
    values: [...values].sort((a, b) => a - b),
    special: parts
      .filter(isSpecial)
      .map((part) =>
        unit === WEEKDAY ? part.replace(/^\w+(?=l$|#)/, (day) => String(valuesOf(day, unit, span)[0])) : part,
      ),
  };
}

/** With a step where the values are evenly spread, as people write it. */
function spelt({ unit, isAny, values }: Field): string {
  const [first = 0, second] = values;
  if (isAny || second === undefined) return isAny ? "*" : String(first);
  const [step, last] = [second - first, values.at(-1)!];
  if (values.some((value, index) => value !== first + index * step)) return values.join(",");
  if (first === 0 && unit !== WEEKDAY && last + step > unit.last) return step === 1 ? "*" : `*/${step}`;
  return step === 1 ? `${first}-${last}` : values.join(",");
}

const DAY_SECONDS = 86_400n;

/** Over enough runs to meet every kind of gap that a week, or for rare schedules a few years, can have. */
function rhythmOf(cron: string, span: Span): Pick<CronTicks, "gap" | "grid"> {
  const runs = new Cron(cron, { utcOffset: 0, legacyMode: false }).nextRuns(
    70,
    new Date(Date.UTC(2001, 0, 5, 22, 58)),
  );
  const gaps = runs.slice(1).map((run, index) => (run.getTime() - runs[index]!.getTime()) / 1000);
  if (!gaps.length) throw new Refusal(badCron(span, "it names no time"));
  const every = gaps.map(BigInt).reduce(gcd, DAY_SECONDS) * SECOND;
  return {
    gap: { shortest: BigInt(Math.min(...gaps)) * SECOND, longest: BigInt(Math.max(...gaps)) * SECOND },
    grid: { every, phase: (BigInt(runs[0]!.getTime() / 1000) * SECOND) % every },
  };
}

/** The minutes past the hour by which a zone is ahead of UTC, in winter and in summer. */
function minuteOffsets(timeZone: string): number[] {
  const format = new Intl.DateTimeFormat("en-US", { timeZone, minute: "numeric" });
  return [0, 6].map((month) => Number(format.format(Date.UTC(2026, month, 1))));
}

const isAny = (field: Field): boolean => field.isAny;

export function cronTicks(expression: string, timeZone: string, span: Span): CronTicks {
  const words = expression
    .trim()
    .toLowerCase()
    .replace(/^@\w+/, (macro) => MACROS[macro] ?? macro)
    .split(/\s+/);
  if (words.length < 5) throw new Refusal(badCron(span, "it has fewer than five fields"));
  const texts = words.length < 7 ? ["0", ...words, "*"] : words;
  const fields = UNITS.map((unit, index) => fieldOf(texts[index]!, unit, span));
  if (fields.some(({ values, special }) => !values.length && !special.length))
    throw new Refusal(badCron(span, "it names no time"));
  const [second, minute, hour, day, month, weekday, year] = fields as [
    Field,
    Field,
    Field,
    Field,
    Field,
    Field,
    Field,
  ];

  const isLocal = timeZone !== "UTC";
  const offsets = isLocal ? minuteOffsets(timeZone) : [0];
  const minutes = {
    ...minute,
    values: [
      ...new Set(offsets.flatMap((offset) => minute.values.map((value) => (value + 60 - offset) % 60))),
    ].sort((a, b) => a - b),
  };
  const hardDays =
    isLocal || (!day.isAny && !weekday.isAny) || day.special.length + weekday.special.length > 0;
  const widened = [year, ...(hardDays ? [day, weekday] : []), ...(isLocal ? [hour, month] : [])];
  const scheduled = [second, minutes, hour, day, month, weekday].map((field) =>
    widened.includes(field) ? "*" : spelt(field),
  );

  const { gap, grid } = rhythmOf(scheduled.join(" "), span);
  const isDaily = !isLocal && [day, month, weekday, year].every(isAny);
  const runsADay = BigInt(second.values.length * minute.values.length * hour.values.length);
  const fillsGrid = isDaily && runsADay * grid.every === DAY_SECONDS * SECOND;
  const isSpanned = (field: Field): boolean => field === second && grid.every % (60n * SECOND) === 0n;
  return {
    key: fields.map((field) => spelt(field) + field.special.join()).join(" "),
    cron: (scheduled[0] === "0" ? scheduled.slice(1) : scheduled).join(" "),
    gap,
    grid,
    tests: fields.filter((field) => !field.isAny && !isSpanned(field) && !fillsGrid),
    timeZone,
  };
}
