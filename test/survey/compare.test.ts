import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { type AlertEvent, compareEvents, type Level, type Watch } from "../../cli/compare/events.ts";
import { idPattern } from "../../cli/compare/outputs.ts";
import { comparePoints } from "../../cli/compare/points.ts";
import { startReceiver } from "../../conformance/support/receiver.ts";
import { formatTime } from "../../src/runtime/index.ts";
import { MockInfluxdb } from "../cli/mock-influxdb.ts";
import { at, feed, Team, threshold } from "../cli/team.ts";

const NONE = { OK: 0, INFO: 0, WARNING: 0, CRITICAL: 0 };
/** The trial began at 50, and was watched from 100 to 200. */
const WATCH: Watch = {
  since: 50n,
  start: 100n,
  end: 200n,
  looked: 230n,
  done: 210n,
  tolerance: 0n,
  missed: NONE,
  isShared: false,
};

const event = (level: Level, time: number): AlertEvent => ({
  id: "a",
  level,
  message: "",
  time: BigInt(time),
  noticed: BigInt(Math.max(time, 100)),
});
const [crit, ok] = [(time: number) => event("CRITICAL", time), (time: number) => event("OK", time)];

test.each<[string, AlertEvent[], AlertEvent[], Partial<Watch>, object]>([
  ["the same events", [crit(110), ok(120)], [crit(110), ok(120)], {}, { both: 2 }],
  ["another level", [crit(110)], [event("WARNING", 110)], {}, { onlyKapacitor: 1, onlyTrial: 1 }],
  ["another time", [crit(110)], [crit(111)], {}, { onlyKapacitor: 1, onlyTrial: 1 }],
  ["an unaligned schedule", [crit(110), crit(120)], [crit(103), crit(113)], { tolerance: 10n }, { both: 2 }],
  [
    "one that polling missed",
    [ok(120)],
    [crit(110), ok(120)],
    { missed: { ...NONE, CRITICAL: 1 } },
    { both: 1, unseen: 1 },
  ],
  ["one that the counters deny", [ok(120)], [crit(110), ok(120)], {}, { both: 1, onlyTrial: 1 }],
  ["one that nothing replaced", [], [crit(110)], { missed: { ...NONE, CRITICAL: 1 } }, { onlyTrial: 1 }],
  [
    "one that another alert replaced",
    [],
    [crit(110)],
    { missed: { ...NONE, CRITICAL: 1 }, isShared: true },
    { unseen: 1 },
  ],
  ["one that was replaced before the watch", [ok(70)], [crit(60), ok(70)], {}, { both: 1 }],
  ["Kapacitor's from before the watch", [crit(70)], [], {}, { onlyKapacitor: 1 }],
  ["the trial's from before the watch", [], [crit(70)], {}, { onlyTrial: 1 }],
  ["one that was open before the trial", [crit(10)], [crit(51)], {}, { openBefore: 1 }],
  ["one for which the tasks have not run", [crit(190)], [], { done: 180n }, { pending: 1 }],
  ["those after the watch", [crit(205)], [ok(220)], {}, {}],
])("%s", (_name, polled, stored, more, counts) => {
  const found = Object.entries(compareEvents(polled, stored, { ...WATCH, ...more }));
  expect(Object.fromEntries(found.flatMap(([kind, { length }]) => (length ? [[kind, length]] : [])))).toEqual(
    counts,
  );
});

test("an id's template tells whose an event can be", () => {
  const pattern = idPattern('{{ .TaskName }}/({{ index .Tags "host" }})', "a.b");
  expect(["a.b/(x)", "axb/(x)", "a.b/x"].map((id) => pattern.test(id))).toEqual([true, false, false]);
  expect(idPattern("{{ if .Tags.a }}x{{ else }}y{{ end }}", "a").test("y")).toBe(true);
});

test("points agree but for rounding, and not across types", () => {
  const points = (...values: (number | bigint)[]) =>
    values.map((value, time) => ({ series: "m f", time: BigInt(time), value }));
  expect(comparePoints(points(0.1 + 0.2, 1, 2, 3), points(0.3, 1n, 2.001), true)).toMatchObject({
    ...{ same: 1, differing: 2, onlyKapacitor: 1, onlyTrial: 0 },
    examples: [
      expect.stringContaining("Kapacitor wrote 1, the trial 1i"),
      expect.anything(),
      expect.anything(),
    ],
  });
  expect(comparePoints(points(1, 2), points(3), false)).toMatchObject({ same: 1, examples: [] });
});

test("a trial that tells nobody is compared with what Kapacitor shows, and nothing is changed", async () => {
  const mock = await MockInfluxdb.start();
  const team = new Team({
    "tick/same.tick": threshold(),
    "tick/other.tick": threshold(),
    "tick/new.tick": threshold(),
  });
  await team.convert("--out trial --redirect-alerts nowhere --estate a");
  await team.succeed("deploy trial");
  expect(await feed(mock, 30, { "<a>": 95 })).toEqual([]);
  mock.now = at(45);

  const state = { level: "CRITICAL", time: formatTime(at(20)), message: "load/<a> is CRITICAL" };
  const answers: Record<string, object> = {
    "/tasks": {
      tasks: ["same", "other"].map((id) => ({ id, script: threshold(), status: "enabled", executing: true })),
    },
    "/alerts/topics": { topics: ["same", "other"].map((id) => ({ id: `main:${id}:alert2`, collected: 1 })) },
    "/alerts/topics/main:same:alert2/events": { events: [{ id: "load/<a>", state }] },
    "/alerts/topics/main:other:alert2/events": { events: null },
  };
  const kapacitor = await startReceiver(({ path }) => ({
    status: 200,
    body: JSON.stringify(answers[decodeURIComponent(path).replace(/^\/kapacitor\/v1|\?.*/g, "")]),
  }));
  onTestFinished(kapacitor.stop);
  mock.requests.length = 0;
  const { status, stdout, stderr } = await team.run(
    `compare trial --kapacitor ${kapacitor.url} --for 0s --wait 0s --report page.html`,
  );
  expect(status, stderr).toBe(1);
  expect(stdout).toMatch(
    /new +not compared[^]*other +differs +0 +0 +1[^]*same +agrees +1 +0 +0[^]*Kapacitor has no task new/,
  );
  expect(readFileSync(join(team.folder, "page.html"), "utf8")).toContain("load/&#60;a&#62;");
  const others = [...kapacitor.requests, ...mock.requests].filter(({ method }) => method !== "GET");
  expect(new Set(others.map(({ path }) => path.replace(/\?.*/, "")))).toEqual(new Set(["/api/v2/query"]));
});
