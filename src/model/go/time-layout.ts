import { modulo, SECOND, type Time, wallClock, zoneName, zoneOffset } from "./time.ts";

export const MONTHS =
  "January February March April May June July August September October November December".split(" ");
export const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

const PLACEHOLDER =
  /January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|2006|002|__2|_2(?!006)|0[1-6]|15|[1-5]|PM|pm|[-Z]07(?::00:00|0000|:00|00)?|[.,](?:0+|9+)(?!\d)/g;

const padded = (value: number, width = 2, filler = "0"): string => String(value).padStart(width, filler);

export const yearDay = (date: Date): number =>
  Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0, 1)) / 86_400_000) + 1;

function offsetText(placeholder: string, offset: number): string {
  if (placeholder.startsWith("Z") && offset === 0) return "Z";
  const parts = [padded(Math.floor(Math.abs(offset) / 60)), padded(Math.abs(offset) % 60), "00"];
  return (offset < 0 ? "-" : "+") + placeholder.slice(1).replace(/\d\d/g, () => parts.shift() ?? "");
}

function fractionText(placeholder: string, nanos: bigint): string {
  const text =
    placeholder.charAt(0) + padded(Number(modulo(nanos, SECOND)), 9).slice(0, placeholder.length - 1);
  return placeholder.endsWith("9") ? text.replace(/[.,]?0*$/, "") : text;
}

/** `time.Format`: a layout spells out Monday, 2 January 2006, 15:04:05. */
export function formatTime(time: Time, layout: string): string {
  const date = wallClock(time);
  const [day, hour] = [date.getUTCDate(), date.getUTCHours()];
  const month = MONTHS[date.getUTCMonth()] ?? "";
  const weekday = WEEKDAYS[date.getUTCDay()] ?? "";
  const numbers = [date.getUTCMonth() + 1, day, hour % 12 || 12, date.getUTCMinutes(), date.getUTCSeconds()];
  const named: Record<string, string> = {
    January: month,
    Jan: month.slice(0, 3),
    Monday: weekday,
    Mon: weekday.slice(0, 3),
    "2006": padded(date.getUTCFullYear(), 4),
    "06": padded(date.getUTCFullYear() % 100),
    "002": padded(yearDay(date), 3),
    __2: padded(yearDay(date), 3, " "),
    _2: padded(day, 2, " "),
    "15": padded(hour),
    PM: hour < 12 ? "AM" : "PM",
    pm: hour < 12 ? "am" : "pm",
  };
  return layout.replace(PLACEHOLDER, (placeholder) => {
    if (placeholder === "MST") return zoneName(time);
    if (/^[-Z]/.test(placeholder)) return offsetText(placeholder, zoneOffset(time));
    if (/^[.,]/.test(placeholder)) return fractionText(placeholder, time.nanos);
    return named[placeholder] ?? padded(numbers[Number(placeholder) - 1] ?? 0, placeholder.length);
  });
}

export const timeText = (time: Time): string => formatTime(time, "2006-01-02 15:04:05.999999999 -0700 MST");

export const rfc3339 = (time: Time): string => formatTime(time, "2006-01-02T15:04:05.999999999Z07:00");
