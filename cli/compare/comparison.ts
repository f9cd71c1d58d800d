/** What the watch showed, script by script. */
import { ownerIn } from "../../src/estate/estate.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { formatTime } from "../../src/runtime/index.ts";
import { timeOf } from "../deploy/rows.ts";
import { CommandError } from "../errors.ts";
import { counted, listed } from "../terminal/output.ts";
import { type AlertComparison, compareAlert, type Publisher } from "./alerts.ts";
import type { AlertEvent, Pair } from "./events.ts";
import type { KapacitorTask } from "./kapacitor.ts";
import { type Comparison, type EventKind, KINDS, type ScriptComparison, type ShownEvent } from "./report.ts";
import type { Subject } from "./subjects.ts";
import { earliest, largest } from "./times.ts";
import { runsOf, storedEvents } from "./trial.ts";
import type { Observation, Progress } from "./watch.ts";
import { type Buckets, compareWrite } from "./writes.ts";

const LIMITS = [
  "Kapacitor shows only the latest event of each id. One that is replaced within half a second is counted and not seen, and from before the watch only the last is known.",
  "Who was told, an event's details, and what httpPost and httpOut send are not compared. `verify` checks handlers and details.",
];

const shown = ({ id, level, time, message }: AlertEvent): ShownEvent => ({
  id,
  level,
  time: formatTime(time),
  message,
});

function eventsOf(alerts: readonly AlertComparison[]): ScriptComparison["alerts"] {
  const of = (kind: EventKind) =>
    alerts.flatMap((alert) => (kind === "both" ? alert.both.map(({ trial }) => trial) : alert[kind]));
  return Object.fromEntries(
    KINDS.map((kind) => [
      kind,
      of(kind)
        .sort((a, b) => Number(a.time - b.time))
        .map(shown),
    ]),
  ) as Record<EventKind, ShownEvent[]>;
}

const notCompared = ({ id, header }: Subject, why: string): ScriptComparison => ({
  ...{ id, key: header.key, result: "not compared", problems: [why] },
  ...{ alerts: eventsOf([]), delay: null, points: [], limits: [] },
});

export class Comparer {
  constructor(
    private readonly server: Buckets,
    private readonly seen: Observation,
    private readonly lookBack: bigint,
  ) {}

  private tasksOf(subject: Subject): Progress[] {
    return subject.tasks.map((task) => this.seen.tasks.get(task.id) ?? { ...task, done: 0n });
  }

  /** The trial began when its tasks were last changed, and has got as far as the slowest of them. */
  private boundsOf(subject: Subject): { since: bigint; done: bigint } {
    const changed = subject.tasks.map(({ updatedAt, createdAt }) => timeOf(updatedAt ?? createdAt) + SECOND);
    const done = earliest(this.tasksOf(subject).map((task) => task.done));
    return { since: largest([this.seen.start - this.lookBack, ...changed]), done };
  }

  private async publishersOf({ id, header, kapacitor }: Subject, since: bigint): Promise<Publisher[]> {
    const publishers = [];
    for (const alert of kapacitor?.alerts ?? []) {
      const checkId = `${ownerIn(header.estate, header.key)}/${alert.check}`;
      const from = earliest([since, this.seen.start]) - alert.tolerance - SECOND;
      publishers.push({
        task: id,
        alert,
        stored: await storedEvents(this.server, checkId, from, this.seen.looked),
      });
    }
    return publishers;
  }

  /** From when polling showed an event to the end of the run that stored it. */
  private async delayOf(subject: Subject, pairs: readonly Pair[]): Promise<ScriptComparison["delay"]> {
    const watched = pairs.filter(({ kapacitor }) => kapacitor.noticed > this.seen.start);
    const task = subject.tasks.find(({ flux }) => flux.includes("tickscript.alert"));
    if (watched.length === 0 || !task) return null;
    const runs = await runsOf(this.server, task.id, this.seen.start);
    const delays = watched
      .flatMap(({ kapacitor, trial }) => {
        const run = runs.find(({ scheduledFor }) => scheduledFor > trial.noticed - SECOND / 1000n);
        return run ? Math.round(Number(run.finishedAt - kapacitor.noticed) / 1e9) : [];
      })
      .sort((a, b) => a - b);
    return delays.length > 0 ? { median: delays[delays.length >> 1]!, longest: delays.at(-1)! } : null;
  }

  private async script(subject: Subject, publishers: readonly Publisher[]): Promise<ScriptComparison> {
    const about = { id: subject.id, key: subject.header.key };
    const bounds = this.boundsOf(subject);
    const compared = publishers
      .filter(({ task }) => task === subject.id)
      .map((own) => compareAlert(own, publishers, this.seen, bounds));
    const writes = [];
    const outputs = subject.kapacitor?.writes ?? [];
    for (const write of outputs)
      writes.push(await compareWrite(this.server, subject, write, this.seen, bounds));
    const points = writes.filter((each) => typeof each !== "string");
    const alerts = eventsOf(compared);
    const failing = this.tasksOf(subject).filter(({ lastRunStatus }) => lastRunStatus === "failed");
    const problems = [
      ...failing.map(({ name, lastRunError }) => `The last run of ${name} failed: ${lastRunError}`),
      ...compared.flatMap((alert) => alert.problems),
    ];
    const limits = [
      ...(bounds.done < this.seen.end ? [`Its tasks have run only up to ${formatTime(bounds.done)}.`] : []),
      ...compared.flatMap((alert) => alert.limits),
      ...writes.filter((each) => typeof each === "string"),
      ...(points.length > 0 && outputs.some(({ isAligned }) => !isAligned)
        ? [
            "Kapacitor's periods are not aligned to the clock, so the series that are written are compared, and not their values.",
          ]
        : []),
    ];
    const differs = [
      problems,
      alerts.onlyKapacitor,
      alerts.onlyTrial,
      points.flatMap(({ examples }) => examples),
    ].some(({ length }) => length > 0);
    const hasEvidence = alerts.both.length > 0 || points.some(({ same }) => same > 0);
    const delay = await this.delayOf(
      subject,
      compared.flatMap(({ both }) => both),
    );
    return {
      ...about,
      result: differs ? "differs" : hasEvidence ? "agrees" : "quiet",
      alerts,
      delay,
      points,
      problems,
      limits,
    };
  }

  async compare(subjects: readonly Subject[], kapacitorTasks: readonly KapacitorTask[]): Promise<Comparison> {
    const obstacles = new Map(subjects.map((subject) => [subject, subject.obstacle]));
    // What cannot be read of one script must not cost a long watch of all the others.
    const unlessHindered = async <Value>(
      subject: Subject,
      work: () => Promise<Value>,
    ): Promise<Value | undefined> =>
      obstacles.get(subject)
        ? undefined
        : work().catch((error: unknown) => {
            if (!(error instanceof CommandError)) throw error;
            return void obstacles.set(subject, [error.message, error.hint].join(" ").trim());
          });
    const running = kapacitorTasks.filter(({ isRunning }) => isRunning);
    const publishers: Publisher[] = [];
    for (const task of running) {
      const subject = subjects.find(({ kapacitor }) => kapacitor === task);
      const own =
        subject &&
        (await unlessHindered(subject, () => this.publishersOf(subject, this.boundsOf(subject).since)));
      publishers.push(...(own ?? task.alerts.map((alert) => ({ task: task.id, alert, stored: [] }))));
    }
    const scripts = [];
    for (const subject of subjects) {
      const compared = await unlessHindered(subject, () => this.script(subject, publishers));
      scripts.push(compared ?? notCompared(subject, obstacles.get(subject)!));
    }
    const { failedLooks } = this.seen;
    const others = running
      .filter((task) => !subjects.some(({ kapacitor }) => kapacitor === task))
      .map(({ id }) => id);
    return {
      agrees: scripts.every(({ result }) => result === "agrees" || result === "quiet"),
      start: formatTime(this.seen.start - (this.seen.start % SECOND)),
      end: formatTime(this.seen.end - (this.seen.end % SECOND)),
      scripts,
      limits: [
        ...(others.length > 0 ? [`Kapacitor also runs tasks that the folder lacks: ${listed(others)}.`] : []),
        ...(failedLooks > 0
          ? [`Kapacitor did not answer ${counted(failedLooks, "time")} during the watch.`]
          : []),
        ...LIMITS,
      ],
    };
  }
}
