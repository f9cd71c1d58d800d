/** Whether a run costs more after a week. What the tasks store in a few minutes is copied back over seven days, under each day's own hosts. */
import { existsSync } from "node:fs";
import { isBuilt } from "../conformance/engines/build.ts";
import type { Row } from "../conformance/support/csv.ts";
import { type Influxd, startInfluxd } from "../conformance/support/influxd.ts";
import type { Organization } from "../conformance/support/organization.ts";
import { startReceiver } from "../conformance/support/receiver.ts";
import { BUCKET, cpuMilliseconds, estateOf, pointsAt, tasksOf } from "./fleet.ts";
import { type Benchmark, compared } from "./measure.ts";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const [WARM_MINUTES, MINUTES] = [6, 10];
const HOSTS = 100;
const NOT_TAGS = ["result", "table", "_start", "_stop", "_time", "_value", "_field", "_measurement"];
const STORED = 'from(bucket: "_monitoring") |> range(start: 0, stop: 1y)';

const escaped = (text: unknown): string => String(text).replace(/[ ,=]/g, "\\$&");

function lineOf(row: Row, time: number, day: number): string {
  const tags = Object.entries(row)
    .filter(([name, value]) => !NOT_TAGS.includes(name) && value)
    .map(([name, value]) => `,${name}=${escaped(name === "host" ? `${value}-${day}` : value)}`);
  // Hosts that have gone were OK when they went.
  const given =
    row._measurement === "tick2flux_state_v1" && !String(row._node).endsWith("/seen") ? "" : row._value;
  const value =
    typeof given === "string" ? JSON.stringify(given) : typeof given === "bigint" ? `${given}i` : given;
  return `${row._measurement}${tags.join("")} ${row._field}=${value} ${time}000000`;
}

/** The CPU time of a minute's runs, once they look back as far as they ever will. */
async function costIn(
  organization: Organization,
  server: Influxd,
  tasks: readonly string[],
  start: number,
): Promise<number> {
  await organization.createBuckets([BUCKET]);
  let spent = 0;
  for (let minute = 1; minute <= MINUTES; minute++) {
    const end = start + minute * MINUTE;
    await organization.write(
      BUCKET,
      [6, 5, 4, 3, 2, 1].map((back) => pointsAt(end - back * 10_000, HOSTS, 1)).join("\n"),
    );
    const before = cpuMilliseconds(server);
    for (const task of tasks)
      for (const now of task.includes("every: 30s") ? [end - MINUTE / 2, end] : [end])
        await organization.query(task, new Date(now).toISOString());
    if (minute > WARM_MINUTES) spent += cpuMilliseconds(server) - before;
  }
  return spent / (MINUTES - WARM_MINUTES);
}

/** With the shards of a day that `_monitoring` has on a real server. */
async function newOrganization(server: Influxd): Promise<Organization> {
  const organization = await server.newOrganization();
  const retentionRules = [{ type: "expire", everySeconds: 0, shardGroupDurationSeconds: DAY / 1000 }];
  await organization.api("PATCH", `/api/v2/buckets/${(await organization.buckets()).get("_monitoring")}`, {
    retentionRules,
  });
  return organization;
}

const benchmark: Benchmark = async function* () {
  if (!isBuilt("influxd") || !existsSync("/proc/self/stat"))
    return yield { name: "age", skipped: "it needs Linux, and the server that `npm run conformance` builds" };
  const [server, receiver] = [await startInfluxd(), await startReceiver()];
  try {
    // A deadman is left out: as in Kapacitor, it watches a host that has gone for ever.
    const tasks = await tasksOf(estateOf(8, receiver.url));
    const start = Math.floor(Date.now() / MINUTE - MINUTES) * MINUTE;
    const [young, old] = [await newOrganization(server), await newOrganization(server)];
    const atFirst = await costIn(young, server, tasks, start);
    const rows = (await young.query(STORED)).filter((row) => row._check_id || row._script);
    const span = MINUTES * MINUTE;
    for (let back = DAY / 4; back < 7 * DAY; back += 6 * span) {
      const copies = [0, 1, 2, 3, 4, 5].flatMap((nth) =>
        rows.map((row) =>
          lineOf(row, Date.parse(String(row._time)) - back - nth * span, Math.floor(back / DAY)),
        ),
      );
      await old.write("_monitoring", copies.join("\n"));
    }
    const marks = ["done", "settled"].map((name) => `${name}=${start}000000i`).join();
    const owners = new Set(rows.filter((row) => row._task).map((row) => row._script));
    await old.write(
      "_monitoring",
      [...owners]
        .map(
          (owner) =>
            `tick2flux_progress_v1,_script=${owner},_task=main ${marks},resume=0i,skipped=0i ${start}000000`,
        )
        .join("\n"),
    );
    yield {
      name: "eight alerts and their courier after a week, against at first",
      ...compared(await costIn(old, server, tasks, start), atFirst, "ms a minute"),
      atMost: 1.2,
    };
    const seriesIn = async (organization: Organization): Promise<number> =>
      (await organization.query(`${STORED} |> last()`)).length;
    yield {
      name: "series in `_monitoring` after a week in which each day has new hosts, against at first",
      ...compared(await seriesIn(old), await seriesIn(young), "series"),
    };
  } finally {
    await Promise.all([server.stop(), receiver.stop()]);
  }
};

export default benchmark;
