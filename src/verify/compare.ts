/** Finds where what Kapacitor would do and what the tasks did first part. */
import { formatGoDuration } from "../parse/duration.ts";
import { type FieldValue, formatTime, type Point, writeLineProtocol } from "../runtime/index.ts";
import type { Seen, SeenEvent, Sent } from "./run.ts";

export interface Parting {
  readonly time: bigint;
  readonly subject: string;
  /** Where both have the event: what of it differs. */
  readonly aspect?: string;
  /** What each side has. One of them may have nothing. */
  readonly kapacitor?: string;
  readonly task?: string;
  /** Texts by which to know the points that led to it. */
  readonly clues: string;
}

const NUMBER = /(\d+(?:\.\d+)?(?:e[-+]\d+)?)/;

const areClose = (a: number, b: number, loosely: boolean): boolean =>
  Math.abs(a - b) <= (loosely ? 1e-6 : 1e-9) * Math.max(1, Math.abs(a), Math.abs(b));

function differInLastDigit(x: string, y: string): boolean {
  const [places, others] = [x, y].map((text) => /\.(\d+)$/.exec(text)?.[1]?.length);
  return places !== undefined && places === others && Math.abs(Number(x) - Number(y)) < 1.5 * 10 ** -places;
}

/** Sums in another order differ in their last digits, and messages print them. `loosely` allows for all that rounding can do. */
export function sameText(left: string, right: string, loosely = false): boolean {
  if (left === right) return true;
  const [a, b] = [left.split(NUMBER), right.split(NUMBER)];
  const isRounding = (x: string, y: string): boolean =>
    (Math.max(x.length, y.length) > 14 && areClose(Number(x), Number(y), loosely)) ||
    (loosely && differInLastDigit(x, y));
  return (
    a.length === b.length &&
    a.every((part, index) => part === b[index] || (index % 2 === 1 && isRounding(part, b[index]!)))
  );
}

export function groupedBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

const ASPECTS: Readonly<Record<string, (event: SeenEvent) => string | undefined>> = {
  level: ({ level }) => level,
  message: ({ message }) => message,
  details: ({ details }) => details,
  duration: ({ duration }) => (duration === undefined ? undefined : formatGoDuration(duration)),
  handlers: ({ told }) => told && (told.join(", ") || "none"),
};

/** Events of one id and time are taken together, since a task's requests do not say which is which. */
function previousLevelPartings(wanted: readonly SeenEvent[], actual: readonly SeenEvent[]): Parting[] {
  const [kapacitor, task] = [wanted, actual].map((events) =>
    events.every(({ previousLevels }) => previousLevels)
      ? [...new Set(events.flatMap(({ previousLevels = [] }) => previousLevels))].sort().join(", ")
      : "",
  );
  if (!kapacitor || !task || kapacitor === task) return [];
  const { time, id, message } = wanted[0]!;
  const aspect = "previous level";
  return [{ time, clues: `${id} ${message}`, subject: `the ${aspect} of ${id}`, aspect, kapacitor, task }];
}

function eventPartings(
  expected: readonly SeenEvent[],
  got: readonly SeenEvent[],
  loosely: boolean,
): Parting[] {
  const text = ({ level, message, duration = 0n }: SeenEvent): string =>
    `${level} ${message.replace(/(\.\d{6})\d+/g, "$1")} ${String(duration).padStart(20)}`;
  const sides = [expected, got].map((events) =>
    groupedBy(
      events.toSorted((a, b) => (text(a) < text(b) ? -1 : 1)),
      ({ time, id }) => `${time} ${id}`,
    ),
  );
  return [...new Set(sides.flatMap((side) => [...side.keys()]))].flatMap((key) => {
    const [wanted = [], actual = []] = sides.map((side) => side.get(key));
    const ofPairs = Array.from({ length: Math.max(wanted.length, actual.length) }, (_, index): Parting[] => {
      const [a, b] = [wanted[index], actual[index]];
      const { time, id, message } = (a ?? b)!;
      const about = { time, clues: `${id} ${message}` };
      if (!a || !b)
        return [
          {
            ...about,
            subject: `the event of ${id}`,
            kapacitor: a && `${a.level}: ${a.message}`,
            task: b && `${b.level}: ${b.message}`,
          },
        ];
      const told = b.told?.filter((name) => a.told?.includes(name) || !a.perhapsTold?.includes(name));
      return Object.entries(ASPECTS).flatMap(([aspect, read]) => {
        const [kapacitor, task] = [read(a), read({ ...b, told })];
        return kapacitor === undefined || sameText(kapacitor, task ?? "", loosely && aspect !== "duration")
          ? []
          : { ...about, subject: `the ${aspect} of ${id}`, aspect, kapacitor, task };
      });
    }).flat();
    return [...ofPairs, ...previousLevelPartings(wanted, actual)];
  });
}

const sameValue = (a: FieldValue | undefined, b: FieldValue | undefined, loosely: boolean): boolean => {
  if (typeof a === "number" && typeof b === "number") return areClose(a, b, loosely);
  if (typeof a === "string" && typeof b === "string") return sameText(a, b, loosely);
  return typeof a === "object" && typeof b === "object" ? a.uint === b.uint : a === b;
};

function pointPartings(expected: readonly Point[], got: readonly Point[], loosely: boolean): Parting[] {
  const sides = [expected, got].map(
    (points) =>
      new Map(
        points.map((point) => [`${point.bucket} ${writeLineProtocol({ ...point, fields: {} })}`, point]),
      ),
  );
  return [...new Set(sides.flatMap((side) => [...side.keys()]))].flatMap((key) => {
    const [a, b] = sides.map((side) => side.get(key));
    const { time, bucket, tags } = (a ?? b)!;
    if (
      Object.keys({ ...a?.fields, ...b?.fields }).every((name) =>
        sameValue(a?.fields[name], b?.fields[name], loosely),
      )
    )
      return [];
    return {
      time,
      subject: `a point written to ${bucket}`,
      kapacitor: a && writeLineProtocol(a),
      task: b && writeLineProtocol(b),
      clues: Object.values(tags).join(" "),
    };
  });
}

export const partingsOf = (expected: Seen, got: Seen, loosely = false): Parting[] => [
  ...eventPartings(expected.events, got.events, loosely),
  ...pointPartings(expected.points, got.points, loosely),
];

export function firstParting(expected: Seen, got: Seen): Parting | undefined {
  return partingsOf(expected, got).reduce<Parting | undefined>(
    (first, each) => (first && first.time <= each.time ? first : each),
    undefined,
  );
}

/** The first request that the receivers got more or less often than on a calm day. */
export function requestParting(calm: readonly Sent[], got: readonly Sent[]): Parting | undefined {
  const sides = [calm, got].map((sent) => groupedBy(sent, ({ url, body }) => `${url} ${body}`));
  for (const key of new Set(sides.flatMap((side) => [...side.keys()]))) {
    const [wanted = [], actual = []] = sides.map((side) => side.get(key));
    if (wanted.length === actual.length) continue;
    const { time, url, body } = (wanted[0] ?? actual[0])!;
    const [kapacitor, task] = [wanted, actual].map(({ length }) =>
      length ? `${length === 1 ? "once" : `${length} times`}: ${body}` : undefined,
    );
    return {
      time,
      subject: `a request to ${URL.parse(url)?.host ?? "a receiver"}`,
      kapacitor,
      task,
      clues: body,
    };
  }
  return undefined;
}

const LEADING_POINTS = 6;

/** The last few points up to a parting: those of the series that it names, if it names any. */
export function leadingTo({ time, clues }: Parting, points: readonly Point[], reach: bigint): string[] {
  const before = points.filter((point) => point.time <= time);
  const near = before.length ? before : points.filter((point) => point.time <= time + reach);
  const score = ({ tags }: Point): number =>
    Object.values(tags).filter((value) => clues.includes(value)).length;
  const best = near.reduce((most, point) => Math.max(most, score(point)), 0);
  return near
    .filter((point) => score(point) === best)
    .slice(-LEADING_POINTS)
    .map((point) => `${formatTime(point.time)}  ${writeLineProtocol(point).replace(/ -?\d+$/, "")}`);
}
