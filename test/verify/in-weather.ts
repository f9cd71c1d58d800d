/** Replays a case in a weather, and compares what its receiver got and what it wrote with Kapacitor's calm answer. */
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import { parseDuration } from "../../src/parse/duration.ts";
import { formatTime } from "../../src/runtime/index.ts";
import { groupedBy, type Parting } from "../../src/verify/compare.ts";
import { type Unfit, weatherFor } from "../../src/verify/fairness.ts";
import { play } from "../../src/verify/play.ts";
import { isBookkeeping, loadTasks } from "../../src/verify/run.ts";
import type { WeatherName } from "../../src/verify/weather.ts";
import { type Case, type CaseEvent, partingOf, postedEvent, recordedIn } from "../cases/case.ts";

type Texts = readonly { readonly flux: string }[];

const isRising = (events: readonly CaseEvent[]): boolean =>
  events.every(({ time }, index) => index === 0 || events[index - 1]!.time < time);

/** An id whose events Kapacitor sent by rising times must get them so. */
function disorderIn(wanted: readonly CaseEvent[], got: readonly CaseEvent[]): Parting | undefined {
  const calm = groupedBy(wanted, ({ id }) => id);
  for (const [id, events] of groupedBy(got, ({ id }) => id)) {
    if (!calm.has(id) || !isRising(calm.get(id)!) || isRising(events)) continue;
    const task = events.map(({ time }) => formatTime(time)).join(" ");
    return { time: events[0]!.time, subject: `the order of ${id}`, task, clues: id };
  }
  return undefined;
}

/** The tasks must post their alerts to one URL, as `redirectAlerts` makes them. Throws the error of a run that fails. */
export async function inWeather(
  subject: Case,
  name: WeatherName,
  { tasks, couriers = [] }: { readonly tasks: Texts; readonly couriers?: Texts },
): Promise<Partial<Unfit> & { parting?: Parting }> {
  const { script, vars, id, points, start, end, until, every } = subject;
  const dbrps = [{ database: "telegraf", retentionPolicy: "autogen" }];
  const pipeline = buildPipeline(script, { vars, dbrps }, () => {})!;
  const wanted = recordedIn(subject);
  if (name === "flaky" && !wanted.events.length) return { unfit: "it sends nothing" };
  const stretch = { start, end, until, interval: parseDuration(every)! };
  const weather = weatherFor(name, { pipeline, id, timeZone: "UTC" }, points, stretch);
  if ("unfit" in weather) return weather;

  const load = (texts: Texts) => loadTasks(texts.map(({ flux }) => flux));
  const runs = play(await load(tasks), points, stretch, { weather, couriers: await load(couriers) });
  const got = {
    events: runs.flatMap(({ requests }) => requests.map(({ body }) => postedEvent(body))),
    points: runs.flatMap(({ written }) => written.filter((point) => !isBookkeeping(point))),
  };
  const hasOneAlert = pipeline.nodes.filter(({ kind }) => kind === "alert").length === 1;
  const checksOrder = name !== "calm" && hasOneAlert;
  return {
    parting:
      partingOf(subject, wanted, got) ?? (checksOrder ? disorderIn(wanted.events, got.events) : undefined),
  };
}
