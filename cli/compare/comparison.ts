/** What the watch showed, script by script. This is also the report of `compare --format json`. */
import type { Task } from "@influxdata/influxdb-client-apis";
import { ownerIn } from "../../src/estate/estate.ts";
import { dbrpName, EMPTY_SURVEY } from "../../src/estate/survey.ts";
import { formatTime } from "../../src/runtime/index.ts";
import { timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { mappedBy } from "../survey/mappings.ts";
import { listed } from "../terminal/output.ts";
import { type AlertComparison, compareAlert, type Publisher } from "./alerts.ts";
import type { AlertEvent, Level, Pair } from "./events.ts";
import type { KapacitorTask } from "./kapacitor.ts";
import type { WriteOutput } from "./outputs.ts";
import { comparePoints, type PointComparison } from "./points.ts";
import type { Subject } from "./subjects.ts";
import { hasMeasurement, runsOf, storedEvents, writtenPoints } from "./trial.ts";
import type { Observation } from "./watch.ts";

export interface ShownEvent {
  readonly id: string;
  readonly level: Level;
  readonly time: string;
  readonly message: string;
}

const KINDS = ["both", "onlyKapacitor", "onlyTrial", "unseen", "openBefore", "pending"] as const;
export type EventKind = (typeof KINDS)[number];

export interface ScriptComparison {
  readonly id: string;
  readonly key: string;
  /** `quiet` is no evidence: neither side did anything that could be compared. */
  readonly result: "agrees" | "differs" | "quiet" | "not compared";
  readonly alerts: Readonly<Record<EventKind, readonly ShownEvent[]>>;
  /** How many seconds after Kapacitor the trial raised an event. */
  readonly delay: { readonly median: number; readonly longest: number } | null;
  readonly points: readonly (PointComparison & { readonly measurement: string })[];
  /** Differences besides those in `alerts` and `points`, or why it is not compared. */
  readonly problems: readonly string[];
  /** What could not be seen of it. */
  readonly limits: readonly string[];
}

export interface Comparison {
  readonly agrees: boolean;
  readonly start: string;
  readonly end: string;
  readonly scripts: readonly ScriptComparison[];
  readonly limits: readonly string[];
}

const LIMITS = [
  "Kapacitor shows only the latest event of each id. One that is replaced within half a second is counted and not seen, and from before the watch only the last is known.",
  "Who was told, an event's details, and what httpPost and httpOut send are not compared. `verify` checks handlers and details.",
];

const SECOND = 1_000_000_000n;
const earliest = (times: readonly bigint[]): bigint => times.reduce((a, b) => (a < b ? a : b));
const latest = (times: readonly bigint[]): bigint => times.reduce((a, b) => (a > b ? a : b));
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

export class Comparer {
  constructor(
    private readonly server: Pick<Server, "rows" | "mappings" | "buckets">,
    private readonly seen: Observation,
    private readonly lookBack: bigint,
  ) {}

  private tasksOf(subject: Subject): Task[] {
    return subject.tasks.map((task) => this.seen.tasks.get(task.id) ?? task);
  }

  /** The trial began when its tasks were last changed, and has got as far as the slowest of them. */
  private boundsOf(subject: Subject): { since: bigint; done: bigint } {
    const changed = subject.tasks.map(({ updatedAt, createdAt }) => timeOf(updatedAt ?? createdAt) + SECOND);
    const done = earliest(this.tasksOf(subject).map(({ latestCompleted }) => timeOf(latestCompleted)));
    return { since: latest([this.seen.start - this.lookBack, ...changed]), done };
  }

  private async publishersOf(task: KapacitorTask, subject: Subject | undefined): Promise<Publisher[]> {
    const publishers = [];
    for (const alert of task.alerts) {
      const checkId = subject && `${ownerIn(subject.header.estate, subject.header.key)}/${alert.check}`;
      const from =
        subject && earliest([this.boundsOf(subject).since, this.seen.start]) - alert.tolerance - SECOND;
      const stored = checkId && from ? await storedEvents(this.server, checkId, from, this.seen.looked) : [];
      publishers.push({ task: task.id, alert, stored });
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

  private mapped?: Promise<[Awaited<ReturnType<Server["mappings"]>>, Set<string>]>;

  /** A text says why they cannot be compared. */
  private async pointsOf(
    subject: Subject,
    write: WriteOutput,
  ): Promise<ScriptComparison["points"][number] | string> {
    const { measurement, dbrp, lag, flush, isAligned } = write;
    if (!measurement || !dbrp.database)
      return "Some of its points are not compared, as the script does not name where they go.";
    const skipped = `The points of ${measurement} are not compared`;
    if (!subject.trialBucket) return `${skipped}: the tasks were converted without --redirect-writes.`;
    const [mappings, buckets] = await (this.mapped ??= Promise.all([
      this.server.mappings(),
      this.server.buckets(),
    ]));
    const survey = { ...EMPTY_SURVEY, ...mappedBy(mappings, new Set([dbrp.database])) };
    const name = dbrpName({ survey }, dbrp);
    const bucket = survey.buckets.get(name) ?? name;
    if (!buckets.has(bucket))
      return `${skipped}: this server has no bucket for ${name}, where Kapacitor writes.`;
    const { since, done } = this.boundsOf(subject);
    const span = [since, earliest([this.seen.end, done, this.seen.looked - flush]) - lag] as const;
    if (span[1] <= since) return `${skipped}: the trial has not run long enough.`;

    const trial = await writtenPoints(this.server, subject.trialBucket, write, span);
    const theirs = await writtenPoints(this.server, bucket, write, span);
    const hasWritten = this.seen.counters.looked.count(subject.id, write.node, "points_written") > 0;
    if (
      theirs.length === 0 &&
      trial.length > 0 &&
      hasWritten &&
      !(await hasMeasurement(this.server, bucket, measurement))
    )
      return `${skipped}: Kapacitor seems to write to another server, as ${bucket} has none.`;
    if (!isAligned && (theirs.length === 0 || trial.length === 0) && span[1] - since < 2n * lag)
      return `${skipped}: the trial has not run long enough.`;
    return { measurement, ...comparePoints(theirs, trial, isAligned) };
  }

  private async script(subject: Subject, publishers: readonly Publisher[]): Promise<ScriptComparison> {
    const about = { id: subject.id, key: subject.header.key };
    if (subject.obstacle || !subject.kapacitor) {
      const nothing = { alerts: eventsOf([]), delay: null, points: [], limits: [] };
      return { ...about, result: "not compared", ...nothing, problems: [subject.obstacle ?? ""] };
    }
    const bounds = this.boundsOf(subject);
    const compared = publishers
      .filter(({ task }) => task === subject.id)
      .map((own) => compareAlert(own, publishers, this.seen, bounds));
    const writes = [];
    for (const write of subject.kapacitor.writes) writes.push(await this.pointsOf(subject, write));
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
      ...(points.length > 0 && subject.kapacitor.writes.some(({ isAligned }) => !isAligned)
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
    const publishers = [];
    const running = kapacitorTasks.filter(({ isRunning }) => isRunning);
    for (const task of running)
      publishers.push(
        ...(await this.publishersOf(
          task,
          subjects.find(({ kapacitor, obstacle }) => kapacitor === task && !obstacle),
        )),
      );
    const scripts = [];
    for (const subject of subjects) scripts.push(await this.script(subject, publishers));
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
        ...LIMITS,
      ],
    };
  }
}
