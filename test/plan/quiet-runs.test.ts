import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { readLineProtocol } from "../../src/runtime/index.ts";
import { play } from "../../src/verify/play.ts";
import { loadTasks } from "../../src/verify/run.ts";

const MINUTE = 60_000_000_000n;
const START = 1_767_571_200_000_000_000n;
const MINUTES = 200;
const CPU = "stream|from().measurement('cpu').groupBy('host')";

/** The minutes in which a node's state is written, for one host that is hot only in its third minute. */
async function minutesOfSaves(script, node) {
  const lines = Array.from(
    { length: MINUTES },
    (_, minute) =>
      `cpu,host=a usage=${minute === 2 ? 99 : 5} ${START + BigInt(minute) * MINUTE + MINUTE / 2n}`,
  );
  const { tasks } = await convert(script, {
    dbrp: "a.b",
    every: "1m",
    redirectAlerts: "http://127.0.0.1:9/",
  });
  const programs = await loadTasks(tasks.map(({ flux }) => flux));
  const points = readLineProtocol(lines.join("\n"), { bucket: "a/b" });
  const runs = await play(programs, points, { start: START, end: START + BigInt(MINUTES) * MINUTE }, {});
  return runs
    .flatMap(({ written }) => written.filter(({ tags }) => tags._node === node && !tags._nobody))
    .map(({ time }) => Number((time - START) / MINUTE));
}

test("a level that was sent and never closed is kept from expiring, though the runs are quiet", async () => {
  const script = `${CPU}|alert().crit(lambda: "usage" > 90.0).noRecoveries()`;
  expect(await minutesOfSaves(script, "alert1/sent")).toEqual([3, 60, 120, 180]);
});

test("a deadman writes of a lively host when it is new, and then only to keep that from expiring", async () => {
  expect(await minutesOfSaves(`${CPU}|deadman(0.0, 1m)`, "derivative1")).toEqual([1, 60, 120, 180]);
});
