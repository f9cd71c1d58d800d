/** What one run of a converted task costs on the real server, for a fleet of hosts. */
import { readFileSync } from "node:fs";
import { convert } from "../cli/library/index.ts";
import { isBuilt } from "../conformance/engines/build.ts";
import { type Influxd, startInfluxd } from "../conformance/support/influxd.ts";
import { startReceiver } from "../conformance/support/receiver.ts";
import { type Benchmark, compared, median, timed } from "./measure.ts";

const START = Date.UTC(2026, 0, 5);
const MINUTES = 6;
const SHAPES = ["threshold", "window-mean", "deadman", "join", "resets", "state-duration"];

const READ = `from(bucket: "telegraf/autogen") |> range(start: -1m)
  |> filter(fn: (r) => r._measurement == "cpu" and r._field == "usage")`;
const BARE_READ = `${READ} |> group() |> count()`;
const BARE_DOWNSAMPLE = `${READ} |> aggregateWindow(every: 1m, fn: mean) |> to(bucket: "telegraf/year")`;

const source = (name: string): string => readFileSync(new URL(`tasks/${name}`, import.meta.url), "utf8");

/** A point a host every ten seconds, of which one in 500 is critical. In an incident, all are in every other minute. */
function minuteOf(minute: number, hosts: number, isIncident: boolean): string {
  return Array.from({ length: 6 * hosts }, (_, index) => {
    const noise = Math.abs(Math.sin(minute * 6 * hosts + index + 1) * 1e6) % 1;
    const usage = (isIncident ? minute % 2 === 1 : noise < 0.002) ? 95 : 20 + 30 * noise;
    const time = START + minute * 60_000 + Math.floor(index / hosts) * 10_000;
    return `cpu,cpu=cpu-total,host=h${index % hosts} usage=${usage},system=2,steal=0 ${time}000000`;
  }).join("\n");
}

/** The median time of a minute's runs, after the first. */
async function costOf(
  tasks: readonly string[],
  hosts: number,
  server: Influxd,
  isIncident = false,
): Promise<number> {
  const organization = await server.newOrganization();
  await organization.createBuckets(["telegraf/autogen", "telegraf/year"]);
  const times: number[] = [];
  for (let minute = 0; minute < MINUTES; minute++) {
    await organization.write("telegraf/autogen", minuteOf(minute, hosts, isIncident));
    const now = new Date(START + (minute + 1) * 60_000).toISOString();
    times.push(
      await timed(async () => {
        for (const task of tasks) await organization.csv(task, now).then(rejectErrors);
      }),
    );
  }
  await organization.remove();
  return median(times.slice(1));
}

function rejectErrors(csv: string): void {
  if (csv.includes(",error,reference")) throw new Error(csv.slice(-500));
}

const benchmark: Benchmark = async function* () {
  if (!isBuilt("influxd")) return yield { name: "tasks", skipped: "`npm run conformance` builds the server" };
  const [server, receiver] = [await startInfluxd(), await startReceiver()];
  const converted = async (shape: string, hosts: number, isIncident = false): Promise<number> => {
    const options = { dbrp: "telegraf.autogen", every: "1m", redirectAlerts: receiver.url };
    const { tasks } = await convert(source(`${shape}.tick`), options);
    return costOf(
      tasks.map(({ flux }) => flux),
      hosts,
      server,
      isIncident,
    );
  };
  try {
    const recipe = [
      source("recipe-check.flux"),
      source("recipe-rule.flux").replace("RECEIVER", receiver.url),
    ];
    yield {
      name: "the guidelines' recipe, against the converted threshold, 1,000 hosts",
      ...compared(await costOf(recipe, 1000, server), await converted("threshold", 1000)),
      atLeast: 12,
    };
    yield {
      name: "downsample, against `aggregateWindow |> to`, 1,000 hosts",
      ...compared(await converted("downsample", 1000), await costOf([BARE_DOWNSAMPLE], 1000, server)),
      atMost: 3,
    };
    receiver.requests.length = 0;
    const incident = await converted("threshold", 1000, true);
    if (receiver.requests.length !== 1000 * (MINUTES - 1)) throw new Error("The incident lost some events.");
    yield {
      name: "all of 1,000 hosts fire or recover at once, against the interval",
      ...compared(incident, 60_000),
      atMost: 0.25,
    };
    const [fewRead, manyRead] = [
      await costOf([BARE_READ], 100, server),
      await costOf([BARE_READ], 1000, server),
    ];
    for (const shape of SHAPES) {
      const [few, many] = [await converted(shape, 100), await converted(shape, 1000)];
      yield { name: `${shape}, against the bare read, 100 hosts`, ...compared(few, fewRead) };
      yield { name: `${shape}, against the bare read, 1,000 hosts`, ...compared(many, manyRead) };
      yield { name: `${shape}, 1,000 hosts against 100`, ...compared(many, few), atMost: 10 };
    }
  } finally {
    await Promise.all([server.stop(), receiver.stop()]);
  }
};
export default benchmark;
