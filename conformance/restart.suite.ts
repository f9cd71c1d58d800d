/** What goes wrong on a real server, under its own scheduler: it is killed, or a task starts to fail. */
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Team } from "../test/cli/team.ts";
import { deployInto } from "./support/deployer.ts";
import { startInfluxd } from "./support/influxd.ts";
import { startReceiver } from "./support/receiver.ts";

const STEP = 5;
const [OUTAGE_SECONDS, BACKLOG_SECONDS] = [120, 20];
const LONG = { timeout: 900_000 };

async function setUp() {
  const [influxd, receiver] = await Promise.all([startInfluxd(), startReceiver()]);
  onTestFinished(influxd.stop);
  onTestFinished(receiver.stop);
  const org = await influxd.newOrganization();
  await org.createBuckets(["telegraf/autogen", "telegraf/year"]);
  await deployInto(org);
  return { influxd, org, receiver };
}

const seconds = (): number => Math.floor(Date.now() / 1000);
const stream = (measurement = "cpu"): string =>
  `dbrp "telegraf"."autogen"\nstream|from().measurement('${measurement}').groupBy('host')`;
const batch = (select: string, every: string): string =>
  `batch|query('SELECT ${select} FROM telegraf.autogen.cpu').period(${every}).every(${every}).align().groupBy('host')`;
const windowed = (period: string, every = period): string =>
  `${stream()}|window().period(${period}).every(${every}).align()`;
const out = (measurement: string): string =>
  `|influxDBOut().database('telegraf').retentionPolicy('year').measurement('${measurement}')`;

/** Each alert sees a spike of 40 seconds as one CRITICAL and one OK. */
const SPIKES: Record<string, string> = {
  threshold: stream(),
  polled: `${stream()}|where(lambda: "used" > 0)`,
  mean: `${windowed("10s")}|mean('used').as('used')`,
  overlapping: `${windowed("20s", "10s")}|max('used').as('used')`,
  lasting: `${stream()}|stateDuration(lambda: "used" > 90)|eval(lambda: "state_duration" * 10.0).as('used')`,
  counting: `${stream()}|stateCount(lambda: "used" > 90)|eval(lambda: "state_count" * 40).as('used')`,
  rate: `${stream()}|derivative('total').unit(1s).as('used')`,
  query: batch("mean(used) AS used", "10s"),
};

test("a dozen tasks lose and repeat nothing when the server is killed for two minutes", LONG, async () => {
  const { influxd, org, receiver } = await setUp();
  const telling = `.id('{{ .TaskName }}/{{ index .Tags "host" }}').stateChangesOnly().post('${receiver.url}')`;
  const scripts = {
    ...Object.fromEntries(
      Object.entries(SPIKES).map(([id, head]) => [id, `${head}|alert().crit(lambda: "used" > 90)${telling}`]),
    ),
    deadman: `${stream()}|deadman(0.0, 20s)${telling}`,
    silence: `${stream("heartbeat")}|deadman(0.0, 20s)${telling}`,
    means: `${windowed("10s")}|count('used').as('points')${out("means")}`,
    counts: `${batch("count(used) AS points", "10s")}${out("counts")}`,
  };
  const files = Object.fromEntries(
    Object.entries(scripts).map(([id, script]) => [`tick/${id}.tick`, script]),
  );
  const team = new Team(files, "--estate ops --delivery couriers --every 10s --offset 8s");

  // Each host's spike is at another time: before the crash, across it, within the outage, across the restart, and after it.
  const start = Math.ceil(seconds() / 20) * 20;
  const crash = start + 130;
  const restart = crash + OUTAGE_SECONDS;
  const spikes = {
    before: crash - 80,
    into: crash - 20,
    during: crash + 40,
    outOf: restart - 20,
    after: restart + 50,
  };
  const end = restart + 130;
  const usedAt = (spike: number, time: number): number => (time >= spike && time < spike + 40 ? 100 : 10);
  const totalAt = (spike: number, time: number): number =>
    10 * (time - start) + 90 * Math.max(0, Math.min(time - spike, 40));
  const linesAt = (time: number): string[] => [
    ...Object.entries(spikes).map(
      ([host, spike]) =>
        `cpu,host=${host} used=${usedAt(spike, time)},total=${totalAt(spike, time)} ${time}000000001`,
    ),
    ...(time < crash + 30 ? ["dies"] : [])
      .concat("lives")
      .map((host) => `heartbeat,host=${host} up=1 ${time}000000001`),
  ];

  // As Telegraf does, the agent keeps what it could not send. It comes back only some time after the server.
  let [next, backlog] = [start - 40, [] as string[]];
  async function flush(): Promise<void> {
    for (; next <= seconds(); next += STEP) backlog.push(...linesAt(next));
    if (!backlog.length || (seconds() >= crash - 1 && seconds() < restart + BACKLOG_SECONDS)) return;
    await org.write("telegraf/autogen", backlog.join("\n"));
    backlog = [];
  }
  async function feedUntil(time: number): Promise<void> {
    for (; seconds() < time; await sleep(500)) await flush();
  }
  await team.convert();
  await flush();
  await team.succeed("deploy flux");
  await feedUntil(crash);
  await influxd.crash();
  await feedUntil(restart);
  await influxd.restart();
  await feedUntil(end + 30);

  const levels: Record<string, string[]> = {};
  for (const { id, level } of receiver.requests.map(({ body }) => JSON.parse(body)))
    (levels[id] ??= []).push(level);
  const spiking = Object.keys(SPIKES).flatMap((script) =>
    Object.keys(spikes).map((host) => [`${script}/${host}`, ["CRITICAL", "OK"]]),
  );
  expect(levels).toEqual({ ...Object.fromEntries(spiking), "silence/dies": ["CRITICAL"] });

  const range = `start: time(v: ${start + 40}000000000), stop: time(v: ${end}000000000)`;
  const written = await org.query(`from(bucket: "telegraf/year") |> range(${range})`);
  expect(written).toHaveLength((2 * Object.keys(spikes).length * (end - start - 40)) / 10);
  expect([...new Set(written.map(({ _value }) => Number(_value)))]).toEqual([10 / STEP]);
  expect(await team.succeed("status flux")).not.toContain("skipped");
});

test(
  "a task that starts to fail raises an alert in the health topic, and status has the reason",
  LONG,
  async () => {
    const { org, receiver } = await setUp();
    const handler = `{id: page, topic: ops, kind: post, options: {url: '${receiver.url}'}}`;
    const files = {
      "tick/means.tick": `${windowed("10s")}|mean('used')${out("means")}`,
      "tick/ops.yaml": handler,
    };
    const team = new Team(
      files,
      "--estate ops --delivery couriers --health-topic ops --every 10s --offset 3s",
    );
    await team.deploy();
    const agent = setInterval(() => org.write("telegraf/autogen", "cpu,host=a used=1"), 2000);
    onTestFinished(() => clearInterval(agent));
    const told = () =>
      receiver.requests.map(({ body }) => JSON.parse(body)).map(({ id, level }) => `${level} ${id}`);

    await org.api("DELETE", `/api/v2/buckets/${(await org.buckets()).get("telegraf/year")}`);
    await expect.poll(told, { timeout: 330_000, interval: 2000 }).toEqual(["CRITICAL ops:tick2flux/means"]);
    expect(await team.run("status flux")).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^means .*failed.*\n.*telegraf\/year/m),
    });
    await org.createBuckets(["telegraf/year"]);
    await expect
      .poll(() => told().slice(1), { timeout: 180_000, interval: 2000 })
      .toEqual(["OK ops:tick2flux/means"]);
  },
);
