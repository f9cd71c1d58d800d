/** The cases: small scripts, each with its data and with what real Kapacitor made of them. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { convert } from "../../cli/library/index.ts";
import { finalPoints, loadFlux, parseTime, readLineProtocol, runTasks, Store } from "../../src/runtime/index.ts";
import { firstParting } from "../../src/verify/compare.ts";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));

export const CASES = readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".tick"))
  .map((path) => path.slice(0, -".tick".length))
  .sort();

export const pathOf = (name: string, ending: string) => join(FOLDER, name + ending);
const readIfThere = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : undefined);

export function readCase(name: string) {
  const recorded = pathOf(name, ".kapacitor.json.gz");
  const recording = existsSync(recorded) ? JSON.parse(gunzipSync(readFileSync(recorded)).toString().replace(/"duration":(\d+)/g, '"duration":"$1"')) : {};
  const data: string = readIfThere(pathOf(name, ".lp")) ?? recording.data;
  const setting = (key: string) => new RegExp(`^# ${key}: (\\S+)$`, "m").exec(data)![1];
  const [start, end, after, until] = ["start", "end", "compare-after", "compare-until"].map((key) => parseTime(setting(key))!);
  const vars = readIfThere(pathOf(name, ".vars.json"));
  return {
    ...{ id: basename(name), script: readFileSync(pathOf(name, ".tick"), "utf8"), vars: vars && JSON.parse(vars), recording },
    ...{ data, points: readLineProtocol(data, { bucket: "telegraf/autogen" }), start, end, after, until, every: setting("poll") },
  };
}

export type Case = ReturnType<typeof readCase>;

export const converted = ({ script, id, vars, every }: Case, redirectAlerts = "http://127.0.0.1:9/") =>
  convert(script, { id, vars, every, dbrp: "telegraf.autogen", redirectAlerts });

/** From the JSON of Kapacitor's `post` handler. */
export const eventOf = (posted) => ({ ...posted, time: parseTime(posted.time), duration: BigInt(posted.duration) });
export const postedEvent = (body: string) => eventOf(JSON.parse(body.replace(/"duration":(\d+)/, '"duration":"$1"')));

export async function onRuntime({ points, start, end }: Case, tasks: readonly { flux: string }[]) {
  const programs = [];
  for (const { flux } of tasks) programs.push(await loadFlux(flux));
  const runs = runTasks(programs, { store: new Store(), start: start - 1n, stop: end, points });
  const failed = runs.find(({ error }) => error);
  if (failed) throw failed.error;
  return {
    events: runs.flatMap(({ requests }) => requests.map(({ body }) => postedEvent(body))),
    points: runs.flatMap(({ written }) => written.filter(({ bucket }) => bucket !== "_monitoring")),
  };
}

export const recordedIn = ({ recording }: Case) => ({
  events: recording.events.map(eventOf),
  points: recording.writes.flatMap(({ bucket, line }) => readLineProtocol(line, { bucket })),
});

/** Where two outcomes first part within the case's period, if they do. What `wanted` leaves out is not compared. */
export function partingOf({ after, until }: Case, wanted, got) {
  const inPeriod = ({ time }) => time > after && time <= until;
  const withPrevious = new Set(wanted.events.filter((event) => event.previousLevel).map(({ id }) => id));
  const comparable = ({ events, points }) => ({
    events: events.filter(inPeriod).map((event) => ({ ...event, message: withPrevious.has(event.id) ? `${event.message} (after ${event.previousLevel})` : event.message })),
    points: finalPoints(points.filter(inPeriod)),
  });
  if (![...wanted.events, ...wanted.points].some(inPeriod)) throw new Error("The case has no event and no point to compare.");
  return firstParting(comparable(wanted), comparable(got));
}
