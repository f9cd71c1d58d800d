/** An estate on the real scheduler, beside tasks that only read and beside Kapacitor. Each has a server of its own, and all get the same points. */
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isBuilt } from "../conformance/engines/build.ts";
import { startInfluxd } from "../conformance/support/influxd.ts";
import { startKapacitord } from "../conformance/support/kapacitord.ts";
import type { Organization } from "../conformance/support/organization.ts";
import { startReceiver } from "../conformance/support/receiver.ts";
import { BUCKET, cpuMilliseconds, estateOf, pointsAt, tasksOf } from "./fleet.ts";
import { type Benchmark, compared } from "./measure.ts";

const SCRIPTS = Number(process.env.SCRIPTS ?? 200);
const HOSTS = Number(process.env.HOSTS ?? 100);
const STEP = 10_000;
/** By then a task looks back as far as it ever will. */
const WARM_MINUTES = 5.5;
const MEASURED_MINUTES = 2;

async function schedule({ api, id }: Organization, tasks: readonly string[]): Promise<void> {
  for (const flux of tasks) await api("POST", "/api/v2/tasks", { orgID: id, flux });
}

const benchmark: Benchmark = async function* () {
  if (!isBuilt("influxd") || !isBuilt("kapacitord") || !existsSync("/proc/self/stat"))
    return yield {
      name: "estate",
      skipped: "it needs Linux, and the servers that `npm run conformance` builds",
    };
  const receiver = await startReceiver();
  const servers = [await startInfluxd(), await startInfluxd(), await startInfluxd()];
  const organizations = await Promise.all(servers.map((server) => server.newOrganization()));
  const [converted, reading, behindKapacitor] = organizations as [Organization, Organization, Organization];
  for (const each of organizations) await each.createBuckets([BUCKET, "telegraf/year"]);
  const buckets = await behindKapacitor.buckets();
  for (const policy of ["autogen", "year"]) {
    const mapping = {
      database: "telegraf",
      retention_policy: policy,
      bucketID: buckets.get(`telegraf/${policy}`),
    };
    await behindKapacitor.api("POST", "/api/v2/dbrps", { orgID: behindKapacitor.id, ...mapping });
  }
  const token = await behindKapacitor.newToken(["read:buckets", "write:buckets", "read:dbrp"]);
  const kapacitor = await startKapacitord(
    `[[influxdb]]\nenabled = true\ndefault = true\nname = "main"\nurls = ["${behindKapacitor.url}"]\ntoken = "${token}"\ndisable-subscriptions = true`,
  );

  async function feed(minutes: number): Promise<void> {
    for (let step = 0; step < (minutes * 60_000) / STEP; step++) {
      await sleep(STEP - (Date.now() % STEP));
      const lines = pointsAt(Math.round(Date.now() / STEP) * STEP, HOSTS);
      await Promise.all([kapacitor.write(lines), ...organizations.map((each) => each.write(BUCKET, lines))]);
    }
  }

  try {
    const scripts = estateOf(SCRIPTS, receiver.url);
    await schedule(converted, await tasksOf(scripts));
    await schedule(
      reading,
      scripts.map(({ read }) => read),
    );
    for (const { id, text } of scripts) await kapacitor.define(id, text);
    await feed(WARM_MINUTES);
    const processes = [...servers, kapacitor];
    const before = processes.map(cpuMilliseconds);
    await feed(MEASURED_MINUTES);
    const [ours = 0, reads = 0, itsServer = 0, itself = 0] = processes.map(
      (each, index) => (cpuMilliseconds(each) - before[index]!) / 1000 / MEASURED_MINUTES,
    );
    const estate = `${SCRIPTS} scripts on ${HOSTS} hosts`;
    const unit = "CPU seconds a minute";
    yield { name: `${estate}, against tasks that only read`, ...compared(ours, reads, unit), atMost: 5 };
    yield {
      name: `${estate}, against Kapacitor with its server`,
      ...compared(ours, itself + itsServer, unit),
    };
  } finally {
    await Promise.all([kapacitor, ...servers, receiver].map((each) => each.stop()));
  }
};

export default benchmark;
