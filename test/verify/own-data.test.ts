import { describe, expect, test } from "vitest";
import { verify } from "../../cli/library/index.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { folderWith, runIn } from "../cli/command-line.ts";
import { MockInfluxdb, START } from "../cli/mock-influxdb.ts";

const HOT = `dbrp "telegraf"."autogen"
stream|from().measurement('cpu').groupBy('host')
  |alert()
    .crit(lambda: "usage" > 90.5)`;
const lines = (values, zeros = "000000000") =>
  values.map((usage, index) => `cpu,host=a usage=${usage} ${1_767_571_200 + 30 * index}${zeros}`).join("\n");

describe("--data", () => {
  test.each([
    ["a point", HOT],
    ["a window", HOT.replace("|alert", "|window().period(1m).every(1m)|max('usage').as('usage')|alert")],
  ])("the last point counts in %s", async (_name, script) => {
    expect(await verify(script, { data: lines([20, 20, 95]) })).toMatchObject({ status: "same", events: 1 });
  });

  test.each([
    ["seconds", ""],
    ["milliseconds", "000"],
    ["microseconds", "000000"],
  ])("timestamps in %s are recognised", async (unit, zeros) => {
    const cwd = folderWith({ "hot.tick": HOT, "cpu.lp": lines([20, 95, 20], zeros) });
    expect(await runIn(cwd, "verify", ".", "--data", "cpu.lp")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("2 events"),
      stderr: expect.stringContaining(`taken as ${unit}`),
    });
  });

  test("two units in one file are refused at the line", async () => {
    const cwd = folderWith({ "hot.tick": HOT, "cpu.lp": `${lines([20])}\n${lines([95], "")}` });
    expect(await runIn(cwd, "verify", ".", "--data", "cpu.lp")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("cpu.lp:2:21: this timestamp looks like s"),
    });
  });

  test("times near 1970 are named, and are no difference", async () => {
    const cwd = folderWith({ "hot.tick": HOT, "cpu.lp": "cpu,host=a usage=95 0\ncpu,host=a usage=20 30" });
    const { status, stderr } = await runIn(cwd, "verify", ".", "--data", "cpu.lp");
    expect([status, stderr]).toEqual([2, expect.stringContaining("1970")]);
  });

  test("what never fired has its line", async () => {
    const cwd = folderWith({ "hot.tick": HOT, "cpu.lp": lines([20]) });
    const { stdout } = await runIn(cwd, "verify", ".", "--data", "cpu.lp");
    expect(stdout).toContain("Never fired: alert1 CRITICAL (line 4), alert1 OK (line 3).");
  });
});

describe("--since", () => {
  async function withHistory(files, ...args) {
    const server = await MockInfluxdb.start();
    server.write(`${lines([95, 20, 20, 20, 20, 20, 95, 20])}\nmem,host=a usage=99 ${START}`);
    server.now = START + 240n * SECOND;
    const run = await runIn(folderWith(files), "verify", ".", "--since", "1h", "--format", "json", ...args);
    const writes = server.requests.filter(({ method, path }) => method !== "GET" && !path.includes("/query"));
    expect(writes).toEqual([]);
    return { ...run, report: JSON.parse(run.stdout) };
  }

  test("replays what the script reads", async () => {
    const { report, stderr } = await withHistory({ "hot.tick": HOT });
    expect(report.scripts).toMatchObject([{ status: "same", events: 4 }]);
    expect(stderr).toContain("Read 8 values of cpu in telegraf/autogen, from the last 1h.");
  });

  test("keeps the latest points within the limit, and says so", async () => {
    const { report, stderr } = await withHistory({ "hot.tick": HOT }, "--max-points", "3");
    expect(report.scripts).toMatchObject([{ status: "same", events: 2 }]);
    expect(stderr).toMatch(/Read only 3 values .*--max-points is 3/);
  });

  test("goes on after a script whose bucket is missing", async () => {
    const { status, report } = await withHistory({
      "a.tick": HOT.replace("telegraf", "gone"),
      "hot.tick": HOT,
    });
    expect(report).toMatchObject({
      scripts: [{ status: "skipped" }, { status: "same" }],
      errors: ["The server has no bucket gone/autogen."],
    });
    expect(status).toBe(2);
  });
});

test("a script that does not convert fails the command", async () => {
  expect(await runIn(folderWith({ "broken.tick": "\nstream|" }), "verify", ".")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("because of syntax at line 2"),
  });
});
