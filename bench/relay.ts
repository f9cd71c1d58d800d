/** The relay's time for a backlog beside Kapacitor's for the same events, and its memory for two sizes of backlog. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { isBuilt } from "../conformance/engines/build.ts";
import { type Influxd, startInfluxd } from "../conformance/support/influxd.ts";
import { startKapacitord } from "../conformance/support/kapacitord.ts";
import { relayInflux } from "../conformance/support/relay.ts";
import { startMailServer } from "../test/relay/receivers.ts";
import { type Benchmark, compared, timed } from "./measure.ts";

const BIN = fileURLToPath(new URL("../bin/tick2flux.js", import.meta.url));
const START_SECONDS = 1_700_000_010;
/** Kapacitor drops what overflows a handler's buffer of 5,000 events, so it gets them this many at a time. */
const BATCH = 2500;

interface Workload {
  readonly script: string;
  readonly conf: string;
  readonly events: number;
  /** How many have arrived so far. */
  arrived(): number;
  clear(): void;
}

const alertWith = (handler: string): string =>
  `stream|from().measurement('cpu').groupBy('host')|alert().crit(lambda: "used" > 90)${handler}`;

/** On a hundred hosts, within one run's half minute. */
const linesFor = (events: number): string[] =>
  Array.from(
    { length: events },
    (_, n) => `cpu,host=h${n % 100} used=95 ${START_SECONDS * 1e4 + 10_000 + n}00000`,
  );

/** It reads only what is new, since it is asked all through a timed run. */
function lineCounter(file: string): Pick<Workload, "arrived" | "clear"> {
  const buffer = Buffer.alloc(2 ** 20);
  let [position, lines] = [0, 0];
  return {
    arrived() {
      if (!existsSync(file)) return 0;
      const descriptor = openSync(file, "r");
      for (let size; (size = readSync(descriptor, buffer, { position })) > 0; position += size)
        lines += buffer.toString("latin1", 0, size).split("\n").length - 1;
      closeSync(descriptor);
      return lines;
    },
    clear() {
      rmSync(file, { force: true });
      [position, lines] = [0, 0];
    },
  };
}

async function onKapacitor({ script, conf, events, arrived, clear }: Workload): Promise<number> {
  clear();
  const kapacitor = await startKapacitord(conf);
  await kapacitor.define("cpu", script);
  const lines = linesFor(events);
  return timed(async () => {
    for (let sent = 0; sent < events; sent += BATCH) {
      await kapacitor.write(lines.slice(sent, sent + BATCH).join("\n"));
      while (arrived() < Math.min(sent + BATCH, events)) await sleep(20);
    }
  }).finally(kapacitor.stop);
}

async function onRelay(
  workload: Workload,
  influxd: Influxd,
  parent: string,
): Promise<{ ms: number; megabytes: number }> {
  workload.clear();
  const cwd = mkdtempSync(join(parent, "estate-"));
  writeFileSync(join(cwd, "cpu.tick"), workload.script);
  writeFileSync(join(cwd, "kapacitor.conf"), workload.conf);
  const flags = "--relay --out flux --dbrp telegraf.autogen --kapacitor-conf kapacitor.conf".split(" ");
  execFileSync(process.execPath, [BIN, "convert", "cpu.tick", ...flags], { cwd, stdio: "pipe" });
  const timeAt = (seconds: number): string => new Date((START_SECONDS + seconds) * 1000).toISOString();
  const influx = await relayInflux(await influxd.newOrganization(), timeAt);
  await influx.write("telegraf/autogen", linesFor(workload.events).join("\n"));
  await influx.run(readFileSync(join(cwd, "flux/cpu.flux"), "utf8"), 30);

  const peak = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
  const env = { INFLUX_HOST: influx.url, INFLUX_ORG: influx.org, INFLUX_TOKEN: influx.token };
  let kilobytes = "";
  const ms = await timed(() => {
    const args = ["--import", peak, BIN, "relay", "flux", "--once"];
    const child = spawn(process.execPath, args, { cwd, env, stdio: ["ignore", "ignore", "pipe"] });
    child.stderr.on("data", (text) => (kilobytes += text));
    return once(child, "close");
  });
  if (workload.arrived() !== workload.events)
    throw new Error(`${workload.arrived()} of ${workload.events} events arrived. ${kilobytes}`);
  return { ms, megabytes: Number(kilobytes) / 1024 };
}

const benchmark: Benchmark = async function* () {
  if (!isBuilt("influxd") || !isBuilt("kapacitord"))
    return yield { name: "the relay", skipped: "`npm run conformance` has not built the engines" };
  const folder = mkdtempSync(join(tmpdir(), "tick2flux-"));
  const [influxd, mail] = await Promise.all([startInfluxd(), startMailServer()]);
  const file = join(folder, "alerts.log");
  const logging = (events: number): Workload => ({
    script: alertWith(`.log('${file}')`),
    conf: "",
    events,
    ...lineCounter(file),
  });
  const mailing: Workload = {
    script: alertWith(".email('ops@example.com')"),
    conf: `[smtp]\nenabled = true\nhost = "127.0.0.1"\nport = ${mail.port}\nfrom = "k@example.com"\nno-verify = true`,
    events: 1000,
    arrived: () => mail.got.length,
    clear: () => void mail.got.splice(0),
  };
  try {
    const whole = await onRelay(logging(10_000), influxd, folder);
    yield {
      name: "10,000 events to a log, against Kapacitor",
      ...compared(whole.ms, await onKapacitor(logging(10_000))),
    };
    const { ms } = await onRelay(mailing, influxd, folder);
    yield { name: "1,000 mails, against Kapacitor", ...compared(ms, await onKapacitor(mailing)) };
    const quarter = await onRelay(logging(2500), influxd, folder);
    yield {
      name: "peak memory for 10,000 events, against 2,500",
      ...compared(whole.megabytes, quarter.megabytes, "MB"),
      atMost: 1.25,
    };
  } finally {
    await Promise.all([influxd.stop(), mail.stop()]);
    rmSync(folder, { recursive: true });
  }
};

export default benchmark;
