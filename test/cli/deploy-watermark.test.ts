import { beforeEach, expect, test } from "vitest";
import { MockInfluxdb } from "./mock-influxdb.ts";
import { at, feed, Team } from "./team.ts";

let mock: MockInfluxdb;
beforeEach(async () => void (mock = await MockInfluxdb.start()));

/** What the runs from `first` to `last` post. */
async function posted(first: number, last: number): Promise<string[]> {
  const messages = [];
  for (let seconds = first; seconds <= last; seconds += 30) messages.push(...(await feed(mock, seconds, {})));
  return messages;
}

test.each([
  ["switched off", "deploy flux --inactive"],
  ["deleted", ""],
])("a task that was %s starts from the present, with the alerts that it had open", async (_, command) => {
  const team = new Team();
  await team.deploy();
  expect(await feed(mock, 30, { a: 95 })).toEqual(["load/a is CRITICAL"]);
  if (command) await team.succeed(command);
  else mock.tasks = [];
  mock.write(`cpu,host=b used=95 ${at(100)}\ncpu,host=b used=5 ${at(590)}`);
  mock.now = at(607);
  await team.deploy();
  await team.succeed("status flux");
  mock.write(`cpu,host=a used=5 ${at(608)}`);
  expect(await posted(630, 750)).toEqual(["load/a is OK"]);
});

test("a staged task takes up all that comes after it is switched on, and nothing before", async () => {
  const team = new Team();
  await team.deploy("--inactive");
  mock.write(`cpu,host=a used=95 ${at(605)}\ncpu,host=b used=95 ${at(608)}`);
  mock.now = at(607);
  await team.deploy();
  expect(await posted(630, 690)).toEqual(["load/b is CRITICAL"]);
});

test("a change of interval neither repeats nor skips anything", async () => {
  const team = new Team();
  await team.convert("--out flux --every 2m");
  await team.succeed("deploy flux");
  expect(await feed(mock, 120, { a: 95 })).toEqual(["load/a is CRITICAL"]);
  mock.write(`cpu,host=b used=95 ${at(130)}`);
  mock.now = at(200);
  await team.deploy();
  expect(await posted(210, 330)).toEqual(["load/b is CRITICAL"]);
});

test("status shows a task as behind while it catches up, and then what it skipped", async () => {
  const team = new Team();
  await team.deploy();
  await feed(mock, 30, {});
  const back = 30 + 3 * 3600;
  await posted(back, back);
  expect(await team.run("status flux")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/success.*; behind by 3h/),
  });
  await posted(back + 30, back + 600);
  expect(await team.succeed("status flux")).toMatch(/; skipped 2h 1m, last at 2026-01-05T03:01:30Z\n/);
});
