/** Holds `audit`'s estimate of the load against the CPU time that the real server spends on the same tasks. */
import { existsSync } from "node:fs";
import { estimateLoad } from "../cli/audit/load.ts";
import type { Outcome } from "../cli/migration.ts";
import { isBuilt } from "../conformance/engines/build.ts";
import { type Influxd, startInfluxd } from "../conformance/support/influxd.ts";
import { convertScript } from "../src/convert/convert.ts";
import { EMPTY_ESTATE, type Estate } from "../src/estate/estate.ts";
import { surveyOfPoints } from "../src/estate/survey-points.ts";
import { readLineProtocol } from "../src/runtime/index.ts";
import { cpuMilliseconds } from "./fleet.ts";
import { type Benchmark, compared, type Figure } from "./measure.ts";

const BUCKET = "telegraf/autogen";
const START = Date.UTC(2026, 0, 5);
/** By then a task looks back as far as it ever will. */
const WARM_MINUTES = 6;
const MEASURED_MINUTES = 3;

const FROM = "dbrp \"telegraf\".\"autogen\"\nstream|from().measurement('cpu').groupBy('host')";
const ALERT = `|alert().crit(lambda: "usage" > 90).stateChangesOnly().details('').post('http://127.0.0.1:9/')`;
const SCRIPTS = {
  threshold: FROM + ALERT,
  "sliding mean": `${FROM}|window().period(5m).every(1m).align()|mean('usage').as('usage')${ALERT}`,
  derivative: `${FROM}|derivative('usage')${ALERT}`,
};

/** A point a host every ten seconds, of which one in 2,000 is critical. */
function minuteOf(minute: number, hosts: number): string {
  return Array.from({ length: 6 * hosts }, (_, index) => {
    const noise = Math.abs(Math.sin(minute * 6 * hosts + index + 1) * 1e6) % 1;
    const time = START + minute * 60_000 + Math.floor(index / hosts) * 10_000;
    return `cpu,host=h${index % hosts} usage=${noise < 0.0005 ? 95 : 20 + 30 * noise},system=2 ${time}000000`;
  }).join("\n");
}

async function figureOf(server: Influxd, name: string, text: string, hosts: number): Promise<Figure> {
  const survey = surveyOfPoints(readLineProtocol(minuteOf(0, hosts), { bucket: BUCKET }));
  const estate: Estate = {
    ...EMPTY_ESTATE,
    survey,
    settings: { ...EMPTY_ESTATE.settings, delivery: "couriers" },
  };
  const source = { path: "a.tick", id: "a", key: "a", text };
  const conversion = await convertScript(source, estate);
  const outcome = { script: { source }, conversion } as Outcome;
  const { flux, schedule } = conversion.tasks[0]!;
  const every = "every" in schedule ? Number(schedule.every / 1_000_000n) : 60_000;

  const organization = await server.newOrganization();
  await organization.createBuckets([BUCKET]);
  let spent = 0;
  for (let minute = 0; minute < WARM_MINUTES + MEASURED_MINUTES; minute++) {
    await organization.write(BUCKET, minuteOf(minute, hosts));
    const before = cpuMilliseconds(server);
    for (let passed = every; passed <= 60_000; passed += every)
      await organization.query(flux, new Date(START + minute * 60_000 + passed).toISOString());
    if (minute >= WARM_MINUTES) spent += cpuMilliseconds(server) - before;
  }
  await organization.remove();
  const estimated = 1000 * estimateLoad([outcome], [], estate).cpuSecondsPerMinute;
  return {
    name: `${name} on ${hosts} hosts: estimated against measured`,
    ...compared(estimated, spent / MEASURED_MINUTES, "ms a minute"),
  };
}

const benchmark: Benchmark = async function* () {
  if (!isBuilt("influxd") || !existsSync("/proc/self/stat"))
    return yield {
      name: "estimate",
      skipped: "it needs Linux, and the server that `npm run conformance` builds",
    };
  const server = await startInfluxd();
  try {
    for (const hosts of [10, 200, 1000])
      for (const [name, text] of Object.entries(SCRIPTS)) yield await figureOf(server, name, text, hosts);
  } finally {
    await server.stop();
  }
};

export default benchmark;
