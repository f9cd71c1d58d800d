import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";
import { folderWith, tick2flux } from "../cli/command-line.ts";

const HOT = `dbrp "telegraf"."autogen"
stream
  |from().measurement('cpu').groupBy('host')
  |alert().warn(lambda: "usage" > 70.0).crit(lambda: "usage" > 90.0).stateChangesOnly()
`;
const at = (seconds) => `${1_767_571_200 + seconds}000000000`;

describe("made-up data", () => {
  test("fires every level and the recovery", async () => {
    const result = await verify(HOT);
    expect(result).toMatchObject({ status: "same", neverFired: [] });
    expect(result.events).toBeGreaterThan(3);
  });

  test.each([
    ["> to >=", "> crit", ">= crit"],
    ["a moved threshold", "warn = 70.0", "warn = 70.07"],
    ["a dropped filter", 'r._measurement == "cpu"', "true"],
    ["a dropped group", 'group(columns: ["host"])', "group()"],
    ["a range that starts late", "range(start: run.since, stop: run.until)", "range(start: -10s)"],
    ["lost state", "recall(node)", 'recall(node: "other")'],
  ])("finds %s", async (_name, before, after) => {
    const [{ flux }] = (await convert(HOT)).tasks;
    expect(flux).toContain(before);
    expect((await verify(HOT, { tasks: [flux.replaceAll(before, after)] })).status).toBe("differs");
  });

  test("finds that a task which only writes has lost a point from before a long silence", async () => {
    const script = `dbrp "a"."b"\nstream|from().measurement('net')|derivative('n')|influxDBOut().database('out')`;
    const [{ flux }] = (await convert(script)).tasks;
    const forgetful = flux.replaceAll("recall(node)", 'recall(node: "other")');
    expect((await verify(script)).status).toBe("same");
    expect((await verify(script, { tasks: [forgetful] })).status).toBe("differs");
  });

  test("calls a replay in which nothing can happen quiet", async () => {
    const never = HOT.replace(/\|alert.*/, '|alert().crit(lambda: "usage" > 90.0 AND "usage" < 10.0)');
    const { status, neverFired } = await verify(never);
    expect(status).toBe("quiet");
    expect(neverFired.join()).toMatch(/crit/i);
  });
});

describe("the command", () => {
  test("replays a gzipped export", () => {
    const lines = [20, 95, 95, 20, 20, 20].map(
      (usage, index) => `cpu,host=a usage=${usage} ${at(index * 30)}`,
    );
    const cwd = folderWith({ "hot.tick": HOT, "export.lp.gz": gzipSync(lines.join("\n")) });
    const { status, stdout } = tick2flux(
      ["verify", "hot.tick", "--data", "export.lp.gz", "--format", "json"],
      { cwd },
    );
    expect(status).toBe(0);
    expect(JSON.parse(stdout).scripts[0]).toMatchObject({ status: "same", events: 2 });
  });

  test("runs a test file, and fails for an alert that does not come", () => {
    const file = (level) =>
      `tests:\n  - name: hot\n    interval: 30s\n    series: [{series: "cpu,host=a usage", values: 20 _ 60+35x2}]\n    alerts: [{at: 90s, level: ${level}}]\n`;
    const run = (level) =>
      tick2flux(["verify", "."], { cwd: folderWith({ "hot.tick": HOT, "hot.test.yaml": file(level) }) });
    expect(run("CRITICAL").status).toBe(0);
    expect(run("WARNING")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("Expected WARNING at 1m30s"),
    });
  });

  test("--report leaves a file that is not a report as it is", () => {
    const cwd = folderWith({ "hot.tick": HOT, "page.html": "mine" });
    const { status, stderr } = tick2flux(["verify", "hot.tick", "--report", "page.html"], { cwd });
    expect(stderr).toContain("page.html is not a report of ours");
    expect([status, readFileSync(join(cwd, "page.html"), "utf8")]).toEqual([2, "mine"]);
  });

  test("goes on after a broken script, and keeps hostile text out of the page's markup", () => {
    const hostile = "</script><img src=x onerror=alert(1)><!--";
    const cwd = folderWith({
      "hot.tick": `// ${hostile}\n${HOT}  .message('${hostile}')`,
      "broken.tick": "stream|",
    });
    const { stdout } = tick2flux(["verify", ".", "--report", "report.html", "--format", "junit"], { cwd });
    expect(stdout.match(/<testcase /g)).toHaveLength(2);
    const page = readFileSync(join(cwd, "report.html"), "utf8");
    expect(page).toContain("onerror=alert(1)");
    expect(page).not.toContain("<img src=x");
    expect(page).not.toMatch(/<(script|link)[^>]* (src|href)=/);
  });
});

test("finds a period that is too long, in a query whose points are only written again", async () => {
  const copy = (period) =>
    `batch|query('SELECT n FROM a.b.m').period(${period}).every(1m)|influxDBOut().database('out')`;
  const tasksFor = async (period) => (await convert(copy(period))).tasks.map(({ flux }) => flux);
  expect((await verify(copy("1m"), { tasks: await tasksFor("1m") })).status).toBe("same");
  expect((await verify(copy("1m"), { tasks: await tasksFor("2m") })).status).toBe("differs");
});
