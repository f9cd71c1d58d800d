/** The cases: small scripts, each with its data and with what real Kapacitor made of them. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { convert } from "../../cli/library/index.ts";
import type { ConvertOptions, ConvertResult } from "../../cli/library/types.ts";
import { writeSurvey } from "../../src/estate/survey-file.ts";
import { surveyOfPoints } from "../../src/estate/survey-points.ts";
import { replay } from "../../src/model/index.ts";
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import {
  finalPoints,
  parseTime,
  type Point,
  readLineProtocol,
  runTasks,
  Store,
} from "../../src/runtime/index.ts";
import { firstParting, type Parting } from "../../src/verify/compare.ts";
import { loadTasks, type Seen, type SeenEvent } from "../../src/verify/run.ts";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));

export const CASES = readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".tick"))
  .map((path) => path.slice(0, -".tick".length))
  .sort();

/** A name may also be the absolute path of a script elsewhere, without its ending. */
export const pathOf = (name: string, ending: string): string => resolve(FOLDER, name + ending);
const readIfThere = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : undefined);

/** As Kapacitor's `post` handler sends it, but for the duration, which is quoted to keep it exact. */
type PostedEvent = Omit<CaseEvent, "time" | "duration"> & {
  readonly time: string;
  readonly duration: string;
};

export interface CaseEvent extends SeenEvent {
  readonly previousLevel?: string;
}

export interface Outcome extends Seen {
  readonly events: readonly CaseEvent[];
}

export interface Recording {
  readonly events: readonly PostedEvent[];
  readonly writes: readonly { readonly bucket: string; readonly line: string }[];
  /** For a case with no `.lp` file. */
  readonly data?: string;
  /** Why Kapacitor refused the script. */
  readonly error?: string;
}

export interface Case {
  readonly id: string;
  readonly script: string;
  readonly vars: ConvertOptions["vars"];
  readonly recording: Recording;
  readonly data: string;
  readonly points: Point[];
  /** The tasks run from `start` to `end`, and are compared from just past `after` up to `until`. */
  readonly start: bigint;
  readonly end: bigint;
  readonly after: bigint;
  readonly until: bigint;
  readonly every: string;
}

const parseExactly = (json: string): unknown =>
  JSON.parse(json.replace(/"duration":(\d+)/g, '"duration":"$1"'));
export const parseRecording = (json: string): Recording => parseExactly(json) as Recording;

export function readCase(name: string): Case {
  const recorded = pathOf(name, ".kapacitor.json.gz");
  const json = existsSync(recorded) ? gunzipSync(readFileSync(recorded)).toString() : readIfThere(pathOf(name, ".kapacitor.json"));
  const recording: Recording = json ? parseRecording(json) : { events: [], writes: [] };
  const data = readIfThere(pathOf(name, ".lp")) ?? recording.data ?? "";
  const setting = (key: string): string => {
    const found = new RegExp(`^# ${key}: (\\S+)$`, "m").exec(data)?.[1];
    if (found === undefined) throw new Error(`${name}.lp needs a line "# ${key}: …".`);
    return found;
  };
  const time = (key: string) => parseTime(setting(key))!;
  const vars = readIfThere(pathOf(name, ".vars.json"));
  return {
    id: basename(name),
    script: readFileSync(pathOf(name, ".tick"), "utf8"),
    vars: vars === undefined ? undefined : (JSON.parse(vars) as Case["vars"]),
    recording,
    data,
    points: readLineProtocol(data, { bucket: "telegraf/autogen" }),
    start: time("start"),
    end: time("end"),
    after: time("compare-after"),
    until: time("compare-until"),
    every: setting("poll"),
  };
}

export const converted = (
  { script, id, vars, every }: Case,
  redirectAlerts = "http://127.0.0.1:9/",
  more: ConvertOptions = {},
): Promise<ConvertResult> => convert(script, { id, vars, every, dbrp: "telegraf.autogen", redirectAlerts, ...more });

/** Of the first third of the data, since a survey is older than what its tasks meet. */
export const surveyOf = ({ points, start, end }: Case): string =>
  writeSurvey(surveyOfPoints(points.filter(({ time }) => 3n * (time - start) < end - start)));

const eventOf = (posted: PostedEvent): CaseEvent => ({
  ...posted,
  time: parseTime(posted.time)!,
  duration: BigInt(posted.duration),
});
export const postedEvent = (body: string): CaseEvent => eventOf(parseExactly(body) as PostedEvent);

export async function onRuntime(
  { points, start, end }: Case,
  tasks: readonly { flux: string }[],
): Promise<Outcome> {
  const programs = await loadTasks(tasks.map(({ flux }) => flux));
  const runs = runTasks(programs, { store: new Store(), start: start - 1n, stop: end, points });
  const failed = runs.find(({ error }) => error);
  if (failed) throw failed.error;
  return {
    events: runs.flatMap(({ requests }) => requests.map(({ body }) => postedEvent(body))),
    points: runs.flatMap(({ written }) => written.filter(({ bucket }) => bucket !== "_monitoring")),
  };
}

export function onModel(subject: Case): Outcome {
  const { script, vars, id, points } = subject;
  const dbrps = [{ database: "telegraf", retentionPolicy: "autogen" }];
  const pipeline = buildPipeline(script, { vars, dbrps }, () => {});
  if (!pipeline) throw new Error("The script is not valid.");
  return replay([{ pipeline, id, timeZone: "UTC" }], points, subject)[0]!;
}

export const recordedIn = ({ recording }: Case): Outcome => ({
  events: recording.events.map(eventOf),
  points: recording.writes.flatMap(({ bucket, line }) => readLineProtocol(line, { bucket })),
});

/** Where two outcomes first part within the case's period, if they do. What `wanted` leaves out is not compared. */
export function partingOf({ after, until }: Case, wanted: Outcome, got: Outcome): Parting | undefined {
  const inPeriod = ({ time }: { time: bigint }) => time > after && time <= until;
  const withPrevious = new Set(wanted.events.filter((event) => event.previousLevel).map(({ id }) => id));
  const comparable = ({ events, points }: Outcome): Seen => ({
    events: events
      .filter(inPeriod)
      .map((event) => ({
        ...event,
        message: withPrevious.has(event.id)
          ? `${event.message} (after ${event.previousLevel})`
          : event.message,
      })),
    points: finalPoints(points.filter(inPeriod)),
  });
  if (![...wanted.events, ...wanted.points].some(inPeriod))
    throw new Error("The case has no event and no point to compare.");
  return firstParting(comparable(wanted), comparable(got));
}
