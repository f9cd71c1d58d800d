/** One alert node on both sides. */
import {
  type AlertEvent,
  compareEvents,
  type Counts,
  type EventComparison,
  LEVELS,
  type Watch,
} from "./events.ts";
import type { AlertOutput } from "./outputs.ts";
import type { Observation } from "./watch.ts";

export interface Publisher {
  readonly task: string;
  readonly alert: AlertOutput;
  /** The trial's events. None for a task that is not in the folder. */
  readonly stored: readonly AlertEvent[];
}

export interface AlertComparison extends EventComparison {
  readonly problems: string[];
  readonly limits: string[];
}

/** How long before Kapacitor hears of a point the trial may stamp its event. */
const MARGIN = 60_000_000_000n;

const total = (counts: Counts): number => LEVELS.reduce((sum, level) => sum + counts[level], 0);

const has = (events: readonly AlertEvent[], event: AlertEvent, tolerance: bigint): boolean =>
  events.some(
    ({ id, level, time }) =>
      id === event.id &&
      level === event.level &&
      time >= event.time - tolerance &&
      time <= event.time + tolerance,
  );

/** A topic does not say whose an event is. Where the ids of several alerts fit, it is of the one that is known to have raised it. */
function ownEvents(
  own: Publisher,
  rivals: readonly Publisher[],
  raised: Counts,
  { topics, start }: Observation,
) {
  const fitting = (topics.get(own.alert.topic) ?? []).filter(({ id }) => own.alert.ids.test(id));
  const contenders = (id: string) => rivals.filter(({ alert }) => alert.ids.test(id));
  const sure = new Set(
    fitting.filter(
      (event) => contenders(event.id).length === 0 || has(own.stored, event, own.alert.tolerance),
    ),
  );
  const spare = { ...raised };
  for (const { level, noticed } of sure) if (noticed > start) spare[level]--;
  const isUnclaimed = (event: AlertEvent): boolean =>
    !contenders(event.id).some(
      ({ alert, stored }) =>
        has(stored, event, alert.tolerance) || has(topics.get(alert.ownTopic) ?? [], event, 0n),
    );
  return {
    polled: fitting.filter(
      (event) => sure.has(event) || (event.noticed > start && isUnclaimed(event) && spare[event.level]-- > 0),
    ),
    isShared: [...fitting, ...own.stored].some(({ id }) => contenders(id).length > 0),
  };
}

/** With no topic and no handler, Kapacitor shows only how many events there were. Those at the edges can fall either way. */
function byCounts(
  { task, alert, stored }: Publisher,
  seen: Observation,
  watch: Pick<Watch, "done">,
): AlertComparison {
  const { start, end, looked, counters } = seen;
  const [surely, atMost] = [counters.end, counters.looked].map((each) =>
    each.eventsSince(counters.start, task, alert.node),
  ) as [Counts, Counts];
  const within = stored.filter(
    ({ time, noticed }) =>
      time > start + alert.tolerance && noticed <= end && noticed + alert.tolerance <= looked,
  );
  const problems = LEVELS.flatMap((level) => {
    const count = (events: readonly AlertEvent[]): number =>
      events.filter((event) => event.level === level).length;
    const [fewest, most] = [count(within), count(stored.filter(({ noticed }) => noticed > start - MARGIN))];
    if (fewest > atMost[level])
      return `${alert.check}: the trial raised ${fewest} ${level}, and Kapacitor ${atMost[level]}.`;
    const isShort = surely[level] > most && watch.done >= end + alert.tolerance;
    return isShort
      ? `${alert.check}: Kapacitor raised ${surely[level]} ${level}, and the trial ${most}.`
      : [];
  });
  const limit = `${alert.check} has no handler and no topic that can be read, so its events are only counted: ${total(surely)} in Kapacitor, ${stored.filter(({ time }) => time > start && time <= end).length} in the trial.`;
  return {
    both: [],
    onlyKapacitor: [],
    onlyTrial: [],
    unseen: [],
    openBefore: [],
    pending: [],
    problems,
    limits: [limit],
  };
}

export function compareAlert(
  own: Publisher,
  publishers: readonly Publisher[],
  seen: Observation,
  bounds: Pick<Watch, "since" | "done">,
): AlertComparison {
  const { task, alert, stored } = own;
  const { start, end, looked, topics, counters } = seen;
  const raised = counters.looked.eventsSince(counters.start, task, alert.node);
  const direct = topics.get(alert.ownTopic);
  const isTopicReadable = topics.has(alert.topic) || (alert.topic !== "" && total(raised) === 0);
  if (!direct && !isTopicReadable) return byCounts(own, seen, bounds);

  const rivals = publishers.filter((other) => other !== own && other.alert.topic === alert.topic);
  const { polled, isShared } = direct
    ? { polled: direct, isShared: false }
    : ownEvents(own, rivals, raised, seen);
  const missed = { ...raised };
  for (const { level, noticed } of polled)
    if (noticed > start) missed[level] = Math.max(0, missed[level] - 1);
  const { tolerance } = alert;
  const comparison = compareEvents(polled, stored, {
    ...bounds,
    start,
    end,
    looked,
    tolerance,
    missed,
    isShared,
  });
  const limits = [
    total(missed) > 0 &&
      `${alert.check}: polling missed ${total(missed)} of Kapacitor's events, which later ones replaced.`,
    isShared &&
      `${alert.check} shares the topic ${alert.topic} and its ids with another alert, so an event may be put down to the wrong one.`,
    tolerance > 0n &&
      `${alert.check} is not aligned to the clock in Kapacitor, so times may differ by an interval or two, and messages are not compared.`,
    LEVELS.some((level) => raised[level] < 0) && "Kapacitor restarted the task during the watch.",
  ];
  const problems = comparison.both
    .filter(({ kapacitor, trial }) => !tolerance && kapacitor.message !== trial.message)
    .slice(0, 3)
    .map(
      ({ kapacitor, trial }) =>
        `The message of ${trial.id} is "${kapacitor.message}" in Kapacitor, and "${trial.message}" in the trial.`,
    );
  return { ...comparison, problems, limits: limits.filter((limit) => limit !== false) };
}
