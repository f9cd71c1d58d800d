/** Replays one script on the model of Kapacitor, and its tasks on the bundled runtime, with the same points. */
import type { ScriptSource } from "../convert/conversion.ts";
import { pipelineOf } from "../convert/front.ts";
import { isCourier, readHeader } from "../convert/header.ts";
import type { Estate } from "../estate/estate.ts";
import { credentialsOf, redact } from "../estate/redact.ts";
import { type ModelScript, NotModelled } from "../model/index.ts";
import { finalPoints, FluxError, formatTime, type Point } from "../runtime/index.ts";
import { callOf } from "../pipeline/graph.ts";
import { type Chart, chartOf } from "./chart.ts";
import { firstParting, leadingTo, requestParting } from "./compare.ts";
import { firedIn, madeUpTrials, possibleEvents, START, type Trial, trialOn } from "./data/trials.ts";
import { wishesOf } from "./data/trace.ts";
import { weatherFor } from "./fairness.ts";
import { loadTasks, longestGap, runOn, type Seen } from "./run.ts";
import { toldOf } from "./told.ts";
import { skipped, type Verification } from "./verification.ts";
import { MINUTE, type WeatherName } from "./weather.ts";

export interface VerifyOptions {
  readonly seed: number;
  /** The user's own points, under `database/policy`, or under "" for what the script reads. Without them, data is made up. */
  readonly data?: readonly Point[];
  readonly weather?: WeatherName;
}

export interface Replayed extends Verification {
  readonly chart?: Chart;
}

/** Long enough for any weather to come and go. */
const SPAN_OF_WEATHER = 8n * MINUTE;

const inBuckets = (points: readonly Point[], { settings: { buckets } }: Estate): Point[] =>
  points.map((point) =>
    Object.hasOwn(buckets, point.bucket) ? { ...point, bucket: buckets[point.bucket]! } : point,
  );

function placed(points: readonly Point[], script: ModelScript): Point[] {
  const [source] = wishesOf(script).sources.values();
  return points.map((point) => (point.bucket || !source ? point : { ...point, bucket: source.bucket }));
}

const upTo = ({ events, points }: Seen, until: bigint): Seen => ({
  events: events.filter(({ time }) => time <= until),
  points: points.filter(({ time }) => time <= until),
});

function expectedIn({ expected }: Trial, source: ScriptSource, estate: Estate): Seen {
  const { redirectWrites } = estate.settings;
  const events = expected.events.map((event) => {
    const { time, id, level, message, duration, node } = event;
    return {
      time,
      id,
      level,
      message,
      duration,
      details: callOf(node, "details") && event.details,
      told: toldOf(event, { id: source.id, key: source.key, estate }),
    };
  });
  const points = redirectWrites
    ? expected.points.map((point) => ({ ...point, bucket: redirectWrites }))
    : inBuckets(expected.points, estate);
  return { events, points: finalPoints(points) };
}

function isCourierText(flux: string): boolean {
  const header = readHeader(flux);
  return header !== undefined && isCourier(header);
}

async function compare(
  script: ModelScript,
  source: ScriptSource,
  tasks: readonly string[],
  estate: Estate,
  { seed, data, weather: name = "calm" }: VerifyOptions,
): Promise<Replayed> {
  const programs = await loadTasks(tasks.filter((flux) => !isCourierText(flux)));
  const couriers = await loadTasks(tasks.filter(isCourierText));
  const unit = longestGap(programs, START);
  const trials = data
    ? [trialOn(script, placed(data, script), unit)]
    : madeUpTrials(script, unit, seed, name === "calm" ? 0n : SPAN_OF_WEATHER);
  if (!trials.length || trials[0]!.expected.crashed)
    return skipped("Kapacitor's task would stop with an error on this data.");

  const fired = new Set(trials.flatMap(firedIn));
  const totals = {
    events: 0,
    points: 0,
    neverFired: possibleEvents(script.pipeline).filter((name) => !fired.has(name)),
  };
  let chart: Chart | undefined;
  for (const trial of trials) {
    const expected = upTo(expectedIn(trial, source, estate), trial.until);
    const weather = weatherFor(name, script, trial.points, {
      ...trial.period,
      until: trial.until,
      interval: unit,
    });
    if ("unfit" in weather) return skipped(`This weather shows nothing: ${weather.unfit}.`);
    const stored = inBuckets(trial.points, estate);
    const all = runOn(programs, stored, trial.period, { weather, couriers });
    const got = upTo(all, trial.until);
    const parting =
      firstParting(expected, got) ??
      (weather.spell && requestParting(runOn(programs, stored, trial.period, { couriers }).sent, all.sent));
    if (parting || totals.events + totals.points === 0)
      chart = chartOf(trial.points, source.text, expected, got);
    totals.events += expected.events.length;
    totals.points += expected.points.length;
    if (!parting) continue;
    const { time, subject, kapacitor, task } = parting;
    return {
      status: "differs",
      ...totals,
      chart,
      difference: {
        time: formatTime(time),
        subject,
        kapacitor,
        task,
        points: leadingTo(parting, trial.points, unit),
      },
    };
  }
  return { status: totals.events + totals.points ? "same" : "quiet", ...totals, chart };
}

/** What a Flux error means for a verification: the server would fail too, or the bundled runtime cannot tell. */
export function afterError(error: unknown): Verification {
  if (error instanceof NotModelled) return skipped(`The model of Kapacitor lacks ${error.message}.`);
  if (!(error instanceof FluxError)) throw error;
  const text = `${error.place ? `line ${error.place.line}: ` : ""}${error.message}`;
  if (error.kind === "unsupported" || error.kind === "limit") return skipped(`${text}.`);
  return {
    status: "differs",
    events: 0,
    points: 0,
    neverFired: [],
    difference: { subject: "a run of the task", kapacitor: "no error", task: text, points: [] },
  };
}

export async function verifyScript(
  source: ScriptSource,
  tasks: readonly string[],
  estate: Estate,
  options: VerifyOptions,
): Promise<Replayed> {
  const pipeline = pipelineOf(source, estate, () => {});
  if (!pipeline || !tasks.length) return skipped("It has no task.");
  const sideloaded: ModelScript["sideloaded"] = (url, path) =>
    estate.sideloads[url.replace(/^file:\/\/[^/]*/, "")]?.[path];
  const script = {
    pipeline,
    id: source.id,
    timeZone: estate.settings.timeZone,
    sideloaded,
    survey: estate.survey,
  };
  const result: Replayed = await compare(script, source, tasks, estate, options).catch(afterError);
  const credentials = credentialsOf(source.text, pipeline, estate);
  const hide = (text: string | undefined): string | undefined => text && redact(text, credentials);
  const { difference } = result;
  return difference
    ? {
        ...result,
        difference: {
          ...difference,
          subject: hide(difference.subject)!,
          kapacitor: hide(difference.kapacitor),
          task: hide(difference.task),
        },
      }
    : result;
}
