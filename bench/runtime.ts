/** How the bundled runtime grows with its data, and how it compares with the real server on the cases. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isBuilt } from "../conformance/engines/build.ts";
import { onServer } from "../conformance/runtime/on-server.ts";
import { startInfluxd } from "../conformance/support/influxd.ts";
import { startReceiver } from "../conformance/support/receiver.ts";
import { type FluxProgram, loadFlux, type Point, type Run, runFlux, Store } from "../src/runtime/index.ts";
import { CASES, converted, onRuntime, readCase } from "../test/cases/case.ts";
import { type Benchmark, compared, median, timed } from "./measure.ts";

const SECOND = 1_000_000_000n;
const START = 1_767_571_200n * SECOND;
const HOSTS = 10;
const REPEATS = 3;

const check = (span: string): string => `
from(bucket: "data")
  |> range(start: -${span})
  |> filter(fn: (r) => r._measurement == "cpu")
  |> aggregateWindow(every: 1m, fn: mean, createEmpty: false)
  |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
  |> stateCount(fn: (r) => r.load > 50.0)
  |> map(fn: (r) => ({r with message: "\${r.host} is at \${r.load}"}))`;

/** Each host reports every ten seconds. */
const points = (count: number): Point[] =>
  Array.from({ length: count }, (_, index) => ({
    bucket: "data",
    measurement: "cpu",
    tags: { host: `host${index % HOSTS}` },
    fields: { load: 50 + 40 * Math.sin(index / 97) },
    time: START + BigInt(Math.floor(index / HOSTS)) * 10n * SECOND,
  }));

function run(program: FluxProgram, store: Store, now: bigint): Run {
  const done = runFlux(program, { store, now });
  if (done.error) throw done.error;
  if (!done.results[0]?.tables.length) throw new Error("The benchmark's query found no rows.");
  return done;
}

function stored(all: readonly Point[]): Store {
  const store = new Store();
  store.write(all);
  return store;
}

function liveBytes(): number {
  setFlagsFromString("--expose-gc");
  (runInNewContext("gc") as () => void)();
  return process.memoryUsage().heapUsed;
}

/** The memory is what the store and the answer hold on to. */
async function costOf(count: number): Promise<{ time: number; memory: number }> {
  const [all, program] = [points(count), await loadFlux(check("30d"))];
  const work = () => {
    const store = stored(all);
    return [store, run(program, store, all.at(-1)!.time + SECOND)];
  };
  const time = await timed(work, REPEATS);
  const kept: unknown[] = [];
  const sizes = Array.from({ length: 3 }, () => {
    const before = liveBytes();
    kept.push(work());
    return (liveBytes() - before) / 2 ** 20;
  });
  return { time, memory: median(sizes) };
}

/** Converting the scripts and making the buckets are not timed. */
async function againstServer(names: readonly string[]) {
  const [server, receiver] = [await startInfluxd(), await startReceiver()];
  let [ours, real] = [0, 0];
  try {
    for (const subject of names.map(readCase)) {
      const { tasks, requires, diagnostics } = await converted(subject, receiver.url);
      if (diagnostics.some(({ code }) => code === "holt-winters")) continue;
      const organization = await server.newOrganization();
      await organization.createBuckets([...requires.buckets, ...subject.points.map(({ bucket }) => bucket)]);
      real += await timed(() => onServer(subject, tasks, organization, receiver));
      ours += await timed(() => onRuntime(subject, tasks));
    }
    return compared(ours, real);
  } finally {
    await Promise.all([server.stop(), receiver.stop()]);
  }
}

const benchmark: Benchmark = async function* () {
  await costOf(20_000); // Warms up the compiler.
  const [small, large] = [await costOf(20_000), await costOf(200_000)];
  yield { name: "time for ten times the points", ...compared(large.time, small.time), atMost: 12 };
  yield {
    name: "memory for ten times the points",
    ...compared(large.memory, small.memory, "MiB"),
    atMost: 12,
  };
  const name = "time to replay every tenth case, against the real server";
  yield isBuilt("influxd")
    ? { name, ...(await againstServer(CASES.filter((_, index) => index % 10 === 0))), atMost: 1 }
    : { name, skipped: "`npm run conformance` builds the server" };
};
export default benchmark;
