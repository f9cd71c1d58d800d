import { beforeEach, expect, test } from "vitest";
import { MockInfluxdb } from "./mock-influxdb.ts";
import { at, Team, threshold } from "./team.ts";

const PAGER = "http://127.0.0.1:9/pager";

let mock: MockInfluxdb;
beforeEach(async () => void (mock = await MockInfluxdb.start()));

async function watched(script = threshold(), flags = ""): Promise<Team> {
  const handler = `{id: page, topic: ops, kind: post, options: {url: '${PAGER}'}}`;
  const team = new Team(
    { "tick/cpu.tick": script, "tick/ops.yaml": handler },
    `--estate red --health-topic ops --every 1m ${flags}`,
  );
  await team.deploy();
  return team;
}

/** What the pager gets in these minutes, in which the other receiver answers with `status`. */
async function paged(first: number, last: number, status = 200): Promise<string[]> {
  const pages = [];
  for (let minute = first; minute <= last; minute++) {
    const runs = await mock.runAt(minute * 60, { answer: ({ url }) => (url === PAGER ? 200 : status) });
    expect(runs.at(-1)?.error).toBeUndefined();
    pages.push(...runs.flatMap(({ requests }) => requests).filter(({ url }) => url === PAGER));
  }
  return pages
    .map(({ body }) => JSON.parse(body))
    .map(({ id, level, message }) => `${level} ${id}: ${message}`);
}

const task = (name: string) => mock.tasks.find((each) => each.name === name)!;

test("a task that fails raises one alert in the chosen topic, and its recovery closes it", async () => {
  const team = await watched();
  expect(await team.deploy()).toContain("0 tasks changed");
  expect(await paged(1, 3)).toEqual([]);
  const working = task("cpu").flux;
  task("cpu").flux = 'die(msg: "broken")';
  expect(await paged(4, 8)).toEqual([
    "CRITICAL red:tick2flux/cpu: cpu fails. tick2flux status shows its error.",
  ]);
  task("cpu").flux = working;
  expect(await paged(9, 11)).toEqual(["OK red:tick2flux/cpu: cpu has recovered."]);
});

test("so does one that no longer runs, but not the time for which the server was down", async () => {
  await watched(threshold().replace("|alert", "|window().period(5m).every(5m)|max('used').as('used')|alert"));
  await paged(1, 1);
  task("cpu").status = "inactive";
  expect(await paged(60, 68)).toEqual([]);
  expect(await paged(69, 71)).toEqual(["CRITICAL red:tick2flux/cpu: cpu has stopped running."]);
});

test.each([
  [503, /has taken no event for \d+ minutes/],
  [403, /did not get its last event, which was refused/],
])("so does an endpoint that answers its courier with %i", async (status, finding) => {
  await watched(threshold(), "--delivery couriers");
  mock.write(`cpu,host=a used=95 ${at(50)}`);
  const pages = (await paged(1, 9, status)).filter((page) => page.includes("/red:post-"));
  expect(pages).toEqual([expect.stringMatching(finding)]);
});

test("so does an event that waits for a relay", async () => {
  await watched(threshold("cpu", ".log('/var/log/alerts.log')"), "--relay");
  mock.write(`cpu,host=a used=95 ${at(50)}`);
  expect(await paged(1, 2)).toEqual([]);
  expect(await paged(12, 14)).toEqual([
    "CRITICAL red:tick2flux/relay: relay is not running, and events wait for it.",
  ]);
});
