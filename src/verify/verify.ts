/** Replays one script on the model of Kapacitor, and its tasks on the bundled runtime, with the same points. */
import type { ScriptSource } from "../convert/conversion.ts";
import { pipelineOf } from "../convert/front.ts";
import type { Estate } from "../estate/estate.ts";
import { credentialsOf, redact } from "../estate/redact.ts";
import { type ModelScript, NotModelled, silencesRepeats } from "../model/index.ts";
import { FluxError, formatTime, LostText, type Point } from "../runtime/index.ts";
import { type Chart, chartOf } from "./chart.ts";
import { leadingTo } from "./compare.ts";
import { type Compared, Comparison } from "./comparison.ts";
import { givenTo } from "./data/given.ts";
import { START, type Trial, trialOn } from "./data/trial.ts";
import { firedIn, madeUpTrials, possibleEvents } from "./data/trials.ts";
import { weatherFor } from "./fairness.ts";
import type { Conditions } from "./play.ts";
import { longestGap } from "./run.ts";
import { EMPTY_TEXT } from "./standing.ts";
import { NOTHING_COMPARED, skipped, type Verification } from "./verification.ts";
import { MINUTE, type WeatherName } from "./weather.ts";

export interface VerifyOptions extends Pick<Conditions, "onRun"> {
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

function outcomeOf({ parting, explanations }: Compared, trial: Trial, unit: bigint): Partial<Verification> {
  if (!parting) return {};
  const { time, subject, kapacitor, task } = parting;
  const points = leadingTo(parting, trial.points, unit);
  const difference = { time: formatTime(time), subject, kapacitor, task, points };
  return explanations.length
    ? { status: "explained", difference, explanations }
    : { status: "differs", difference };
}

async function compare(
  comparison: Comparison,
  text: string,
  lateness: bigint,
  options: VerifyOptions,
): Promise<Replayed> {
  const { script, lineOf } = comparison;
  const { seed, data, weather: name = "calm", onRun } = options;
  const unit = longestGap(comparison.tasks, START);
  const trials = data
    ? [trialOn(script, givenTo(script, data), unit)]
    : madeUpTrials(script, unit, { seed, lateness, atLeast: name === "calm" ? undefined : SPAN_OF_WEATHER });
  if (!trials.length || trials[0]!.expected.crashed)
    return skipped("Kapacitor's task would stop with an error on this data.");

  const fired = new Set(trials.flatMap(firedIn));
  const unfired = possibleEvents(script.pipeline).filter((event) => !fired.has(event.name));
  const totals = { events: 0, points: 0 };
  let shown: Partial<Replayed> = {};
  for (const trial of trials) {
    const stretch = { ...trial.period, until: trial.until, interval: unit };
    const weather = weatherFor(name, script, trial.points, stretch);
    if ("unfit" in weather) return skipped(`This weather shows nothing: ${weather.unfit}.`);
    const compared = await comparison.on(trial, { weather, onRun });
    const { expected, got } = compared;
    const outcome = outcomeOf(compared, trial, unit);
    // The first difference that nothing explains is shown, or else the first difference, or else the first result.
    if (
      outcome.status === "differs" ||
      (!shown.status && (outcome.status || !(totals.events + totals.points)))
    )
      shown = { ...outcome, chart: chartOf(trial.points, text, expected, got) };
    totals.events += expected.events.length;
    totals.points += expected.points.length;
    if (shown.status === "differs") break;
  }
  return {
    status: totals.events + totals.points ? "same" : "quiet",
    ...totals,
    neverFired: unfired.map((event) => event.name),
    neverFiredLines: unfired.map(({ span }) => lineOf(span.start)),
    ...shown,
  };
}

/** What a Flux error means for a verification: the server would fail too, or the bundled runtime cannot tell. */
export function afterError(error: unknown, isMadeUp = false): Verification {
  if (error instanceof NotModelled) return skipped(`The model of Kapacitor lacks ${error.message}.`);
  if (!(error instanceof FluxError)) throw error;
  const text = `${error.place ? `line ${error.place.line}: ` : ""}${error.message}`;
  if (error.kind === "unsupported" || error.kind === "limit") return skipped(`${text}.`);
  const difference = { subject: "a run of the task", kapacitor: "no error", task: text, points: [] };
  return isMadeUp && error instanceof LostText
    ? { status: "explained", ...NOTHING_COMPARED, difference, explanations: [EMPTY_TEXT] }
    : { status: "differs", ...NOTHING_COMPARED, difference };
}

/** `texts` are the Flux of its tasks and of their couriers. */
export async function verifyScript(
  source: ScriptSource,
  texts: readonly string[],
  estate: Estate,
  options: VerifyOptions,
): Promise<Replayed> {
  const pipeline = pipelineOf(source, estate, () => {});
  if (!pipeline || !texts.length) return skipped("It has no task.");
  const script: ModelScript = {
    pipeline,
    id: source.id,
    timeZone: estate.settings.timeZone,
    sideloaded: (url, path) => estate.sideloads[url.replace(/^file:\/\/[^/]*/, "")]?.[path],
    survey: estate.survey,
    stateChangesOnly: silencesRepeats(estate.kapacitor),
  };
  const result: Replayed = await Comparison.of(script, source, estate, texts)
    .then((comparison) => compare(comparison, source.text, estate.settings.lateness, options))
    .catch((error) => afterError(error, !options.data));
  if (!result.difference) return result;
  const credentials = credentialsOf(source.text, pipeline, estate);
  const hide = (text: string | undefined): string | undefined => text && redact(text, credentials);
  const { subject, kapacitor, task } = result.difference;
  const hidden = { subject: hide(subject)!, kapacitor: hide(kapacitor), task: hide(task) };
  return { ...result, difference: { ...result.difference, ...hidden } };
}
