/** Fits a weather to a script, so that Kapacitor's own answer would not change in it. */
import { type ModelScript, type Outcome, type PlainPoint, replay } from "../model/index.ts";
import { SECOND } from "../parse/duration.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import { seriesId, writeLineProtocol } from "../runtime/index.ts";
import { groupedBy } from "./compare.ts";
import { MINUTE, type Stretch, type Weather, type WeatherName, weatherOf } from "./weather.ts";

/** Why a weather can show nothing about a script, as a clause. */
export interface Unfit {
  readonly unfit: string;
}

const RECOVERY = 90n * SECOND;
const BY_ARRIVAL = ["stats", "barrier", "join", "union"];

function whyNotLate({ type, nodes }: Pipeline): string | undefined {
  const has = (wanted: string): boolean => nodes.some(({ kind }) => kind === wanted);
  if (type !== "stream" || BY_ARRIVAL.some(has))
    return "it goes by the clock or pairs series, so late points change Kapacitor's answer too";
  return has("window") && has("alert")
    ? "an alert on a window needs an offset that covers the delay"
    : undefined;
}

const resultsOf = ({ events, points }: Outcome): string[] => [
  ...events.map(({ time, id, level, message, duration }) => [time, id, level, message, duration].join("\n")),
  ...points.map((point) => `${point.bucket} ${writeLineProtocol(point)}`),
];

/** Whether the script does with all series together what it does with each alone. */
function keepsSeriesApart(script: ModelScript, points: readonly PlainPoint[], stretch: Stretch): boolean {
  const on = (some: readonly PlainPoint[]): string[] => resultsOf(replay([script], some, stretch)[0]!);
  const [together, apart] = [on(points).sort(), [...groupedBy(points, seriesId).values()].flatMap(on).sort()];
  return together.length === apart.length && together.every((result, index) => result === apart[index]);
}

export function weatherFor(
  name: WeatherName,
  script: ModelScript,
  points: readonly PlainPoint[],
  stretch: Stretch,
): Weather | Unfit {
  const unfit = name === "late" && whyNotLate(script.pipeline);
  if (unfit) return { unfit };
  // Where series share a group their order of arrival matters, so one agent sends them all.
  const agentOf = name === "late" && !keepsSeriesApart(script, points, stretch) ? () => "" : seriesId;
  const weather = weatherOf(name, stretch, points, agentOf);
  const latest = name === "late" ? stretch.until - 2n * MINUTE : stretch.end - RECOVERY;
  return weather.spell && weather.spell.end > latest
    ? { unfit: "the data ends before a task could recover" }
    : weather;
}
