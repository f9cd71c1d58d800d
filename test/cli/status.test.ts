import { beforeEach, expect, test } from "vitest";
import { MockInfluxdb } from "./mock-influxdb.ts";
import { at, feed, Team, threshold } from "./team.ts";

let mock: MockInfluxdb;
beforeEach(async () => void (mock = await MockInfluxdb.start()));

test("lists the open alerts, as text and as JSON, and deploy --status does the same", async () => {
  const team = new Team();
  await team.deploy();
  await feed(mock, 30, { a: 95, b: 95, c: 5 });
  await feed(mock, 60, { a: 95, b: 5, c: 5 });
  const text = await team.succeed("status flux");
  expect(text).toContain("CRITICAL  load/a  since 2026-01-05T00:00:20Z (40s)  load/a is CRITICAL");
  expect(text).toContain("1 task: none failing or behind. 1 open alert.");
  expect(await team.succeed("deploy flux --status")).toBe(text);
  expect(JSON.parse(await team.succeed("status flux --format json"))).toMatchObject({
    healthy: true,
    open: [{ id: "load/a", level: "CRITICAL", script: "cpu_high", group: { host: "a" } }],
  });
});

test("--id tells an alert's changes of level, and who was told", async () => {
  const team = new Team();
  await team.deploy();
  await feed(mock, 30, { a: 95, b: 95 });
  mock.write(`cpu,host=a used=5 ${at(50)}`);
  await mock.runAt(60, { answer: () => 400 });
  expect(JSON.parse(await team.succeed("status flux --id load/a --format json")).events).toMatchObject([
    { time: "2026-01-05T00:00:20Z", level: "CRITICAL", told: [{ sent: true, status: 200 }] },
    { time: "2026-01-05T00:00:50Z", level: "OK", told: [{ sent: false, status: 400 }] },
  ]);
  expect(await team.succeed("status flux --id load/a")).toMatch(
    /OK +load\/a is OK\n +could not tell \S*post \(400\)/,
  );
  expect(await team.run('status flux --id "${nobody}')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("No task"),
  });
});

test("fails for a failed run, with its real error, and names the slowest tasks", async () => {
  const team = new Team({ "tick/cpu.tick": threshold(), "tick/mem.tick": threshold("mem") });
  await team.deploy();
  mock.record(mock.tasks[0]!, undefined, 2n);
  mock.record(mock.tasks[1]!, 'could not find bucket "gone" for https://hooks.slack.com/services/MARKER', 7n);
  const { status, stdout } = await team.run("status flux");
  expect(status).toBe(1);
  expect(stdout).toMatch(/^mem .*last run failed.*\n {4}could not find bucket "gone"/m);
  expect(stdout).not.toContain("MARKER");
  expect(stdout).toContain("7.00s  mem\n  2.00s  cpu");
});

test("fails for a task that is behind or not deployed", async () => {
  const team = new Team();
  await team.convert();
  expect(await team.run("status flux")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("not deployed"),
  });
  await team.deploy();
  await feed(mock, 30, {});
  mock.now = at(75);
  await team.succeed("status flux");
  mock.now = at(630);
  expect(await team.run("status flux")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("behind by 10m"),
  });
});

test("shows what is undelivered, since when and why, and deploy does not prune its courier", async () => {
  const team = new Team(undefined, "--estate red --delivery couriers");
  await team.deploy();
  mock.write(`cpu,host=a used=95 ${at(20)}`);
  await mock.runAt(30);
  await mock.runAt(60, { answer: () => 503 });
  const { status, stdout } = await team.run("status flux");
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /red:post-\w+: 1 event waiting since 2026-01-05T00:00:30Z \(\d+s\): answered 503.*\n +first: CRITICAL load\/a/,
  );

  team.edit("tick/cpu_high.tick", "/hook", "/other");
  await team.convert("--out flux --prune");
  expect(await team.run("deploy flux --prune")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("1 event still to send"),
  });
  await mock.runAt(90);
  expect(await team.succeed("deploy flux --prune")).toContain("1 deleted");
});

test("says when no relay is running", async () => {
  const team = new Team({ "tick/cpu.tick": threshold("cpu", ".log('/var/log/alerts.log')") }, "--relay");
  await team.deploy();
  expect(await team.succeed("status flux")).toContain("No relay is running");
});
