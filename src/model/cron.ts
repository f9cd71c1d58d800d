/** Kapacitor's cron. Five fields start with the minute, a sixth is the year, and only seven start with the second. */
import { MINUTE, SECOND, Time, truncate, wallClock } from "./go/time.ts";
import { MONTHS, WEEKDAYS } from "./go/time-layout.ts";

const SHORTHANDS: Record<string, string> = {
  "@yearly": "0 0 1 1 *",
  "@annually": "0 0 1 1 *",
  "@monthly": "0 0 1 * *",
  "@weekly": "0 0 * * 0",
  "@daily": "0 0 * * *",
  "@hourly": "0 * * * *",
};

const isAny = (part: string): boolean => part === "*" || part === "?";

function numberOf(word: string, names: readonly string[], lowest: number): number {
  const named = names.findIndex((name) => name.toLowerCase().startsWith(word));
  const value = named < 0 ? Number(word) : named + lowest;
  return names === WEEKDAYS ? value % 7 : value;
}

function includes(field: string, value: number, lowest: number, names: readonly string[] = []): boolean {
  return field.split(",").some((part) => {
    const [range = "", step] = part.split("/");
    const [first = lowest, last = step || isAny(range) ? Infinity : first] = isAny(range)
      ? []
      : range.split("-").map((word) => numberOf(word, names, lowest));
    return first <= value && value <= last && (value - first) % Number(step ?? 1) === 0;
  });
}

/** `L` is the last, `15W` the working day nearest the 15th, `5L` the last Friday and `5#2` the second. */
function isOnDay(days: string, weekdays: string, date: Date): boolean {
  const [day, weekday] = [date.getUTCDate(), date.getUTCDay()];
  const length = new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate();
  const workdayNear = (wanted: number): number => {
    const falls = (((weekday + wanted - day) % 7) + 7) % 7;
    if (falls === 6) return wanted > 1 ? wanted - 1 : 3;
    return falls === 0 ? (wanted < length ? wanted + 1 : wanted - 2) : wanted;
  };
  const byDay = (part: string): boolean => {
    const wanted = part.startsWith("l") ? length : parseInt(part);
    if (part.endsWith("w")) return wanted <= length && workdayNear(wanted) === day;
    return part === "l" ? day === length : includes(part, day, 1);
  };
  const byWeekday = (part: string): boolean => {
    const [name = "", week] = part.replace(/l$/, "").split("#");
    const inWeek = part.endsWith("l")
      ? day + 7 > length
      : week === undefined || Math.ceil(day / 7) === Number(week);
    return inWeek && includes(name, weekday, 0, WEEKDAYS);
  };
  const restrictions = [
    { parts: days.split(","), allows: byDay },
    { parts: weekdays.split(","), allows: byWeekday },
  ].filter(({ parts }) => !parts.some(isAny));
  return restrictions.length === 0 || restrictions.some(({ parts, allows }) => parts.some(allows));
}

/** The first time in (after, until] that the expression names on a clock in that zone. */
export function nextCronTime(
  expression: string,
  zone: string,
  after: bigint,
  until: bigint,
): bigint | undefined {
  const fields = expression
    .replace(/@[a-z]+/, (name) => SHORTHANDS[name] ?? name)
    .toLowerCase()
    .trim()
    .split(/\s+/);
  const [seconds = "", minutes = "", hours = "", days = "", months = "", weekdays = "", years = "*"] =
    fields.length < 7 ? ["0", ...fields] : fields;
  for (let minute = truncate(after, MINUTE); minute <= until; minute += MINUTE) {
    const date = wallClock(new Time(minute, zone));
    const isDue =
      includes(hours, date.getUTCHours(), 0) &&
      includes(months, date.getUTCMonth() + 1, 1, MONTHS) &&
      includes(years, date.getUTCFullYear(), 1970) &&
      isOnDay(days, weekdays, date);
    if (!isDue) minute += BigInt(59 - date.getUTCMinutes()) * MINUTE;
    else if (includes(minutes, date.getUTCMinutes(), 0)) {
      for (let second = 0, time = minute; second < 60 && time <= until; second++, time += SECOND) {
        if (time > after && includes(seconds, second, 0)) return time;
      }
    }
  }
  return undefined;
}
