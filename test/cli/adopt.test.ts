import { beforeEach, expect, onTestFinished, test } from "vitest";
import { startReceiver } from "../../conformance/support/receiver.ts";
import { MockInfluxdb, refusal } from "./mock-influxdb.ts";
import { at, feed, HOOK, Team, threshold } from "./team.ts";

let mock: MockInfluxdb;
beforeEach(async () => void (mock = await MockInfluxdb.start()));

const OPEN = {
  level: "CRITICAL",
  message: "from Kapacitor",
  time: "2026-01-04T23:59:00Z",
  duration: "1h0m0.5s",
};

/** Answers as Kapacitor does. `topics` holds the ids that are open. */
async function kapacitorWith(scripts: Record<string, string>, topics: Record<string, string[]>) {
  const tasks = Object.entries(scripts).map(([id, script]) => ({ id, script, status: "enabled" }));
  const { url, stop } = await startReceiver(({ method, path, body }) => {
    const [kind, name = "", topic] = path.replace(/\?.*/, "").split("/").slice(3).map(decodeURIComponent);
    if (method === "PATCH")
      Object.assign(
        tasks.find(({ id }) => id === name)!,
        JSON.parse(body),
      );
    if (topic && !topics[topic]) return { status: 500, body: '{"error": "unknown topic"}' };
    const events = topics[topic ?? ""]?.map((id) => ({ id, state: OPEN }));
    const listed = Object.keys(topics).map((id) => ({ id }));
    return { status: 200, body: JSON.stringify(kind === "tasks" ? { tasks } : { topics: listed, events }) };
  });
  onTestFinished(stop);
  const team = new Team(
    Object.fromEntries(Object.entries(scripts).map(([id, script]) => [`tick/${id}.tick`, script])),
  );
  return { url, tasks, team };
}

test("an adopted alert does not fire anew, and one that has recovered is closed with its duration", async () => {
  const { url, team, tasks } = await kapacitorWith(
    { cpu: threshold() },
    { "main:cpu:alert2": ["load/a", "load/b", "load/gone"], other: ["disk/a"] },
  );
  mock.write(["a", "b", "c"].map((host) => `cpu,host=${host},dc=x used=5 ${at(-600)}`).join("\n"));
  expect(await team.deploy(`--adopt ${url} --dry-run`)).toContain("adopt load/a");
  expect(mock.requests.filter(({ path }) => path.includes("/write"))).toEqual([]);

  const output = await team.deploy(`--adopt ${url}`);
  expect(output).toContain("adopt load/a (cpu): CRITICAL since 2026-01-04T22:58:59Z");
  expect(output).toContain(
    "load/gone is CRITICAL in Kapacitor's topic main:cpu:alert2, and is not adopted: no series",
  );
  expect(output).toContain("disk/a is CRITICAL in Kapacitor's topic other, and is not adopted: no task");
  expect(output).toContain("kapacitor disable cpu");
  expect(tasks[0]?.status).toBe("enabled");
  expect(await team.succeed("status flux")).toMatch(/CRITICAL {2}load\/b .* from Kapacitor/);

  mock.write(`cpu,host=a used=95 ${at(20)}\ncpu,host=b used=5 ${at(20)}`);
  const [run] = await mock.runAt(30);
  expect(run?.requests.map(({ body }) => JSON.parse(body))).toMatchObject([
    { id: "load/b", level: "OK", previousLevel: "CRITICAL", duration: 3680.5e9 },
  ]);
});

const alert = `|alert().id('{{ .Name }}/{{ .Group }}').crit(lambda: "used" > 90).stateChangesOnly().topic('ops').post('${HOOK}')`;
const from = "stream|from().measurement('cpu')";

test.each([
  [
    "a window by all tags",
    `${from}.where(lambda: "dc" == 'x').groupBy(*)|window().period(1h).every(1h)|mean('used').as('used')${alert}`,
    "cpu/dc=x,host=a",
    { dc: "x", host: "a" },
  ],
  [
    "a filter that the last point fails",
    `${from}.groupBy('host')|where(lambda: "used" > 50)${alert}`,
    "cpu/host=a",
    { host: "a" },
  ],
  [
    "a query on cron",
    `batch|query('SELECT max(used) AS used FROM telegraf.autogen.cpu').period(1d).cron('0 3 * * *').groupBy(time(1h), 'dc')${alert}`,
    "cpu/dc=x",
    { dc: "x" },
  ],
  [
    "a deadman",
    `${from}.groupBy('host')|deadman(0.0, 1h).id('{{ .Group }}').topic('ops').post('${HOOK}')`,
    "host=a",
    { host: "a" },
  ],
  ["no groups", `${from}${alert}`, "cpu/nil", {}],
])("finds the group of an alert on %s", async (_, script, id, group) => {
  const { url, team } = await kapacitorWith({ cpu: `dbrp "telegraf"."autogen"\n${script}` }, { ops: [id] });
  mock.write(`cpu,host=a,dc=x used=5 ${at(-7200)}\ncpu,host=b,dc=y used=5 ${at(-5)}`);
  await team.deploy(`--adopt ${url}`);
  const { open } = JSON.parse(await team.succeed("status flux --format json"));
  expect(open).toEqual([expect.objectContaining({ id, group })]);
});

test("an alert that recovers while deploy is at work is neither adopted nor reported", async () => {
  const open = ["load/a"];
  const { url, team } = await kapacitorWith({ cpu: threshold() }, { "main:cpu:alert2": open });
  mock.write(`cpu,host=a used=5 ${at(-5)}`);
  mock.instead = ({ method }) => void (method === "PATCH" && open.pop());
  expect(await team.deploy(`--adopt ${url}`)).not.toContain("load/a");
});

test("an adopted alert inhibits others, until it recovers", async () => {
  const scripts = {
    cpu: threshold("cpu", `.category('apps').post('${HOOK}')`),
    ping: threshold("ping", ".inhibit('apps', 'host').topic('ops')"),
  };
  const { url, team } = await kapacitorWith(scripts, { ops: ["load/a/b!"] });
  mock.write(`ping,host=a/b! used=95 ${at(-5)}`);
  await team.deploy(`--adopt ${url}`);
  expect(await feed(mock, 30, { "a/b!": 95, c: 95 })).toEqual(["load/c is CRITICAL"]);
  mock.write(`ping,host=a/b! used=5 ${at(40)}`);
  await feed(mock, 60, {});
  expect(await feed(mock, 90, { "a/b!": 5 })).toEqual(["load/a/b! is OK"]);
});

test("an alert that only the trial had open is forgotten, so that it can still page", async () => {
  const { url, team } = await kapacitorWith({ cpu: threshold() }, { "main:cpu:alert2": [] });
  await team.convert("--out trial --redirect-alerts http://127.0.0.1:9/trial");
  await team.succeed("deploy trial");
  await feed(mock, 30, { a: 95 });
  expect(await team.run(`deploy trial --adopt ${url} --disable-kapacitor`)).toMatchObject({ status: 2 });
  mock.now = at(40);
  expect(await team.deploy(`--adopt ${url}`)).toContain("forget load/a");
  expect(await feed(mock, 60, { a: 95 })).toEqual(["load/a is CRITICAL"]);
});

test("--disable-kapacitor is undone if the switch fails, and a second adoption leaves live tasks alone", async () => {
  const { url, team, tasks } = await kapacitorWith({ cpu: threshold() }, { "main:cpu:alert2": ["load/a"] });
  mock.write(`cpu,host=a used=95 ${at(-5)}`);
  await team.convert();
  const command = `deploy flux --adopt ${url} --disable-kapacitor`;
  mock.instead = ({ path }) => (path.includes("/write") ? refusal(403, "no") : undefined);
  expect(await team.run(command)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("may write buckets"),
  });
  expect(tasks[0]?.status).toBe("enabled");

  mock.instead = () => undefined;
  expect(await team.succeed(command)).toContain("disable cpu in Kapacitor");
  expect(tasks[0]?.status).toBe("disabled");
  expect(await feed(mock, 30, { a: 5 })).toEqual(["load/a is OK"]);
  mock.now = at(40);
  await team.succeed(command);
  expect(await feed(mock, 60, { a: 5 })).toEqual([]);
});
