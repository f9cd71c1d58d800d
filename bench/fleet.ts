/** An ordinary estate: scripts in the proportions of the public ones, and the hosts that they watch. */
import { readFileSync } from "node:fs";
import { convert } from "../cli/library/index.ts";
import { writeSurvey } from "../src/estate/survey-file.ts";
import { surveyOfPoints } from "../src/estate/survey-points.ts";
import { readLineProtocol } from "../src/runtime/index.ts";

export const BUCKET = "telegraf/autogen";
const MEASUREMENTS = 10;
const FIELDS = ["a", "b", "c"];
const MILLISECONDS_A_TICK = 10;

export interface EstateScript {
  readonly id: string;
  readonly text: string;
  /** A task that only reads the same points as often. */
  readonly read: string;
}

function scriptOf(index: number, receiver: string): EstateScript {
  const [measurement, field] = [`m${Math.floor(index / 10) % MEASUREMENTS}`, FIELDS[index % 3]];
  const stream = `stream|from().measurement('${measurement}').groupBy('host')`;
  const mean = (period: string): string => `${stream}|window().period(${period}).every(1m)|mean('${field}')`;
  const post = `.stateChangesOnly().post('${receiver}')`;
  const alert = (name = field): string =>
    `|alert().id('${index}/{{ index .Tags "host" }}').warn(lambda: "${name}" > 80.0).crit(lambda: "${name}" > 90.0)${post}`;
  const query = `batch|query('SELECT mean(${field}) FROM telegraf.autogen.${measurement}').period(5m).every(1m).groupBy('host')`;
  const shapes = [
    { share: 3, text: stream + alert(), period: "30s", every: "30s" },
    { share: 3, text: mean("5m") + alert("mean"), period: "5m", every: "1m" },
    { share: 2, text: query + alert("mean"), period: "5m", every: "1m" },
    { share: 1, text: `${stream}|deadman(0.0, 1m)${post}`, period: "1m", every: "1m" },
    {
      share: 1,
      text: `${mean("1m")}|influxDBOut().database('telegraf').retentionPolicy('year').measurement('out${index}')`,
      period: "1m",
      every: "1m",
    },
  ];
  const { text, period, every } = shapes.flatMap((shape) => Array<typeof shape>(shape.share).fill(shape))[
    index % 10
  ]!;
  const read = `option task = {name: "read", every: ${every}, offset: 15s}
from(bucket: "${BUCKET}") |> range(start: -${period})
    |> filter(fn: (r) => r._measurement == "${measurement}" and r._field == "${field}") |> group() |> count()`;
  return { id: `s${index}`, text, read };
}

export const estateOf = (count: number, receiver: string): EstateScript[] =>
  Array.from({ length: count }, (_, index) => scriptOf(index, receiver));

/** What the hosts report at one time, in milliseconds. One value in 2,000 is critical. */
export function pointsAt(time: number, hosts: number, measurements = MEASUREMENTS): string {
  return Array.from({ length: measurements * hosts }, (_, index) => {
    const values = FIELDS.map((name, place) => {
      const noise = Math.abs(Math.sin(((time / 1000) % 86_400) + index * 3.1 + place * 0.37) * 1e6) % 1;
      return `${name}=${noise < 0.0005 ? 99.5 : (20 + 30 * noise).toFixed(3)}`;
    });
    return `m${Math.floor(index / hosts)},host=h${index % hosts} ${values.join()} ${time}000000`;
  }).join("\n");
}

/** With a survey and couriers, as `init` sets an estate up. */
export async function tasksOf(scripts: readonly EstateScript[]): Promise<string[]> {
  const survey = writeSurvey(surveyOfPoints(readLineProtocol(pointsAt(Date.now(), 1), { bucket: BUCKET })));
  const texts = new Set<string>();
  for (const { id, text } of scripts) {
    const { tasks, couriers } = await convert(text, {
      id,
      dbrp: "telegraf.autogen",
      survey,
      delivery: "couriers",
    });
    for (const { flux } of [...tasks, ...couriers]) texts.add(flux);
  }
  return [...texts];
}

export function cpuMilliseconds({ pid }: { readonly pid: number | undefined }): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ").slice(13, 15);
  return (Number(user) + Number(system)) * MILLISECONDS_A_TICK;
}
