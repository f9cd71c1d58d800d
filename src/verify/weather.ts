/** What goes wrong on a real server while tasks run. In every weather, the answer wanted is Kapacitor's on a calm day. */
import type { Period } from "../model/index.ts";
import { SECOND } from "../parse/duration.ts";
import { type DueRun, type Point, seriesId, truncateLikeGo } from "../runtime/index.ts";

export const WEATHERS = ["calm", "restart", "stumble", "late", "flaky"] as const;
export type WeatherName = (typeof WEATHERS)[number];

/** The time that a replay covers. */
export interface Stretch extends Period {
  /** Results that are stamped later are not compared. */
  readonly until: bigint;
  /** The time between two runs. */
  readonly interval: bigint;
}

export interface Weather {
  /** When the trouble begins and ends. */
  readonly spell?: Period;
  readonly arrival?: (point: Point) => bigint;
  /** The runs that take place, of those that are due. */
  readonly runs?: (due: readonly DueRun[]) => DueRun[];
  /** The receivers' status code. With none, they hang up. */
  readonly answer?: (wallClock: bigint) => number | undefined;
}

export const MINUTE = 60n * SECOND;

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const most = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const isWithin = ({ start, end }: Period, time: bigint): boolean => start <= time && time < end;

/** Up to four intervals, from between two runs about a third of the way in. */
function spellOf({ start, end, interval }: Stretch): Period {
  const begins = truncateLikeGo(start + ((end - start) * 3n) / 10n, interval) + interval / 2n;
  return { start: begins, end: begins + interval * most(1n, least(4n, (end - start) / 5n / interval)) };
}

/** The server is down. The agents' backlog arrives 20 seconds after it is back, just after a run. */
function restart(stretch: Stretch): Weather {
  const { start, end } = spellOf(stretch);
  const spell = { start, end: truncateLikeGo(end, stretch.interval) + 10n * SECOND };
  const buffered = { start, end: spell.end + 20n * SECOND };
  return {
    spell,
    arrival: ({ time }) => (isWithin(buffered, time) ? buffered.end : time),
    runs: (due) => due.filter(({ clock }) => !isWithin(spell, clock)),
  };
}

const [LOST, REPEATED, OVERTAKEN] = [4, 7, 10];

/** Of each task's runs, one fails before it does anything, one is repeated, and one is overtaken by the next. */
function stumble(stretch: Stretch): Weather {
  const settles = stretch.until - 2n * stretch.interval;
  const runs = (due: readonly DueRun[]): DueRun[] => {
    const [counts, overtaken] = [new Map<number, number>(), new Map<number, bigint>()];
    return due.flatMap((run) => {
      const { program, now } = run;
      counts.set(program, (counts.get(program) ?? 0) + 1);
      const number = now < settles ? counts.get(program) : undefined;
      if (number === OVERTAKEN) overtaken.set(program, now);
      if (number === LOST || number === OVERTAKEN) return [];
      const earlier = number === REPEATED ? now : overtaken.get(program);
      overtaken.delete(program);
      return earlier === undefined ? [run] : [run, { ...run, now: earlier }];
    });
  };
  return { spell: spellOf(stretch), runs };
}

/** Each agent sends once a minute, at a moment of its own. One is cut off for up to four minutes, then sends its backlog. */
function late(stretch: Stretch, points: readonly Point[], agentOf: (point: Point) => string): Weather {
  const { start, end } = spellOf(stretch);
  const spell = { start, end: least(end, start + 4n * MINUTE) };
  const agents = [...new Set(points.map(agentOf))];
  const moments = new Map(agents.map((agent, place) => [agent, BigInt((55 + 43 * place) % 60) * SECOND]));
  const cutOff = agents[1] ?? agents[0];
  const arrival = (point: Point): bigint => {
    const [agent, { time }] = [agentOf(point), point];
    const flush = time + ((((moments.get(agent)! - time) % MINUTE) + MINUTE) % MINUTE);
    const sent = agent === cutOff && isWithin(spell, time) ? most(flush, spell.end) : flush;
    // The last runs must see all that is compared.
    return least(sent, most(time, stretch.until));
  };
  return { spell, arrival };
}

/** The receivers answer 503, then hang up, for half an hour at most. The server is well. */
function flaky(stretch: Stretch): Weather {
  const { start, end } = spellOf(stretch);
  const begins = truncateLikeGo(start, stretch.interval);
  const spell = { start: begins, end: begins + least(end - start, 30n * MINUTE) };
  const hangsUp = { start: (spell.start + spell.end) / 2n, end: spell.end };
  return {
    spell,
    answer: (wallClock) =>
      isWithin(hangsUp, wallClock) ? undefined : isWithin(spell, wallClock) ? 503 : 200,
  };
}

/** `agentOf` says which points travel together. By default each series has an agent of its own. */
export const weatherOf = (
  name: WeatherName,
  stretch: Stretch,
  points: readonly Point[],
  agentOf: (point: Point) => string = seriesId,
): Weather => ({ calm: () => ({}), restart, stumble, late, flaky })[name](stretch, points, agentOf);
