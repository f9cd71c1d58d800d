/** The rules of docs/delivery.md on InfluxDB's own scheduler. The tests mostly wait, so they run side by side. */
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, type TestContext, test, vi } from "vitest";
import type { Undelivered } from "../cli/status/undelivered.ts";
import { counting, PLACEMENTS, upTo } from "../test/delivery/rig.ts";
import { BIN, folderWith } from "../test/cli/command-line.ts";
import { PERMISSIONS } from "./support/deployer.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { type Received, type Receiver, type Reply, startReceiver } from "./support/receiver.ts";

const WELL = { code: 0, undelivered: [] };
const OK: Reply = { status: 200 };

let influxd: Influxd;

beforeAll(async () => void (influxd = await startInfluxd()));
afterAll(() => influxd.stop());

const numberOf = ({ body }: Received): number => Number((JSON.parse(body) as { message: string }).message);
const numbersAt = ({ requests }: Receiver): number[] => requests.map(numberOf);
const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 180_000, interval: 2000 });

async function receiving(
  { onTestFinished }: TestContext,
  ...args: Parameters<typeof startReceiver>
): Promise<Receiver> {
  const receiver = await startReceiver(...args);
  onTestFinished(receiver.stop);
  return receiver;
}

/** Deploys a script that polls every five seconds. Each test has its own environment, so the command is a process. */
async function deployed({ onTestFinished }: TestContext, delivery: string, handlers: string, more = {}) {
  const org = await influxd.newOrganization();
  const env = {
    ...process.env,
    INFLUX_HOST: org.url,
    INFLUX_ORG: org.name,
    INFLUX_TOKEN: await org.newToken(PERMISSIONS),
  };
  const config = `{version: 1, dbrp: telegraf.autogen, every: 5s, offset: 2s, requestTimeout: 4s, delivery: ${delivery}}`;
  const cwd = folderWith(
    { "tick/a.tick": counting(handlers), "tick2flux.config.yaml": config, ...more },
    onTestFinished,
  );
  const run = (command: string) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) =>
      execFile(process.execPath, [BIN, ...command.split(" ")], { cwd, env }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      ),
    );
  for (const command of ["convert tick --out flux", "deploy flux --create-buckets"]) {
    const { code, stderr } = await run(command);
    if (code !== 0) throw new Error(stderr);
  }
  const { tasks } = await org.api<{ tasks: { id: string; flux: string }[] }>(
    "GET",
    `/api/v2/tasks?orgID=${org.id}`,
  );
  onTestFinished(async () => {
    for (const { id } of tasks) await org.api("DELETE", `/api/v2/tasks/${id}`);
  });
  return {
    org,
    tasks,
    /** A little ahead of the clock, so that a busy machine does not make them late. */
    raise: (numbers: readonly number[]) => {
      const start = BigInt(Date.now() + 6000) * 1_000_000n;
      return org.write(
        "telegraf/autogen",
        numbers.map((n) => `cpu n=${n}i ${start + BigInt(n) * 1000n}`).join("\n"),
      );
    },
    async status() {
      const { code, stdout } = await run("status flux --format json");
      const report = JSON.parse(stdout) as { undelivered: Undelivered[] };
      return { code, ...report };
    },
  };
}

describe.each(PLACEMENTS)("%s", { concurrent: true }, (delivery) => {
  test("a receiver that takes 2 s for each of 25 events gets each once, in order", async (context) => {
    const { expect } = context;
    const receiver = await receiving(context, () => sleep(2000, OK));
    const { raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
    await raise(upTo(20));
    await sleep(10_000);
    await raise([21, 22, 23, 24, 25]);
    await eventually(() => expect(numbersAt(receiver)).toContain(25));
    await sleep(12_000);
    expect(numbersAt(receiver)).toEqual(upTo(25));
    await eventually(async () => expect(await status()).toMatchObject(WELL));
  });

  test("a receiver that is closed gets its events once it opens, and another is not held up", async (context) => {
    const { expect } = context;
    const [closed, healthy] = [await startReceiver(), await receiving(context)];
    await closed.stop();
    const { raise, status } = await deployed(
      context,
      delivery,
      `.post('${closed.url}').post('${healthy.url}')`,
    );
    await raise([1, 2, 3]);
    await eventually(() => expect(numbersAt(healthy)).toEqual([1, 2, 3]));
    await eventually(async () => {
      const waiting = {
        state: "waiting",
        count: 3,
        why: expect.stringMatching(/no answer.*connection refused/s),
      };
      expect(await status()).toMatchObject({ code: 1, undelivered: [waiting] });
    });
    const opened = await receiving(context, undefined, Number(new URL(closed.url).port));
    await eventually(async () => expect(await status()).toMatchObject(WELL));
    expect([numbersAt(opened), numbersAt(healthy)]).toEqual([upTo(3), upTo(3)]);
  });

  test("of a receiver that hangs, only the request without an answer is sent again", async (context) => {
    const { expect } = context;
    let isHung = true;
    const receiver = await receiving(context, (request) =>
      isHung && numberOf(request) === 2 ? new Promise(() => {}) : OK,
    );
    const { raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
    await raise([1, 2, 3]);
    await eventually(async () => {
      const waiting = {
        state: "waiting",
        count: 2,
        why: expect.stringMatching(/no answer.*(deadline|Timeout)/s),
      };
      expect(await status()).toMatchObject({ code: 1, undelivered: [waiting] });
    });
    isHung = false;
    await eventually(async () => expect(await status()).toMatchObject(WELL));
    expect(numbersAt(receiver).join()).toMatch(/^1,(2,)+2,3$/);
  });

  test("a 429 is tried again after its Retry-After", async (context) => {
    const { expect } = context;
    const times: number[] = [];
    const receiver = await receiving(context, () =>
      times.push(Date.now()) === 2
        ? { status: 429, headers: { "Retry-After": "40" }, body: "slow down" }
        : OK,
    );
    const { raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
    await raise([1, 2, 3]);
    await eventually(() => expect(times).toHaveLength(2));
    await sleep(2000);
    expect(await status()).toMatchObject({
      code: 1,
      undelivered: [{ count: 2, why: expect.stringContaining("429: slow down") }],
    });
    await eventually(() => expect(numbersAt(receiver)).toEqual([1, 2, 2, 3]));
    expect(times[2]! - times[1]!).toBeGreaterThanOrEqual(40_000);
  });

  test("a 400 is final, holds up nothing, and its run is recorded as failed", async (context) => {
    const { expect } = context;
    const receiver = await receiving(context, (request) =>
      numberOf(request) === 2 ? { status: 400, body: "no such channel" } : OK,
    );
    const { org, raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
    await raise([1, 2, 3]);
    await eventually(() => expect(numbersAt(receiver)).toContain(3));
    await sleep(12_000);
    expect(numbersAt(receiver)).toEqual([1, 2, 3]);
    expect(await status()).toMatchObject({
      code: 1,
      undelivered: [{ state: "refused", count: 1, why: "answered 400: no such channel" }],
    });
    const failed = await org.query(
      'from(bucket: "_tasks") |> range(start: -1h) |> filter(fn: (r) => r.status == "failed" and r._field == "logs")',
    );
    expect(failed).toMatchObject([{ _value: expect.stringContaining("answered 400 no such channel") }]);
  });

  test("a receiver that fails once in the middle of a run loses nothing, though runs start all at once", async (context) => {
    const { expect } = context;
    const receiver: Receiver = await receiving(context, () =>
      sleep(100, receiver.requests.length === 5 ? { status: 503 } : OK),
    );
    const { org, tasks, raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
    await raise(upTo(10));
    await eventually(() => expect(numbersAt(receiver)).toContain(5));
    const now = new Date(Math.floor(Date.now() / 5000 - 1) * 5000).toISOString();
    await Promise.allSettled(upTo(6).flatMap(() => tasks.map(({ flux }) => org.query(flux, now))));
    await eventually(() => expect(numbersAt(receiver)).toContain(10));
    await sleep(12_000);
    expect(numbersAt(receiver)).toEqual([1, 2, 3, 4, 5, 5, 6, 7, 8, 9, 10]);
    await eventually(async () => expect(await status()).toMatchObject(WELL));
  });
});

// It needs the processor, and would starve the others.
test.for(PLACEMENTS)("%s: a storm of 1,000 events arrives once, in order", async (delivery, context) => {
  const { expect } = context;
  const receiver = await receiving(context);
  const { raise, status } = await deployed(context, delivery, `.post('${receiver.url}')`);
  await raise(upTo(1000));
  await eventually(() => expect(receiver.requests.length).toBeGreaterThanOrEqual(1000));
  await sleep(12_000);
  expect(numbersAt(receiver)).toEqual(upTo(1000));
  await eventually(async () => expect(await status()).toMatchObject(WELL));
});

test("a topic's events pass its courier, a publish and an aggregate", async (context) => {
  const { expect } = context;
  const receiver = await receiving(context);
  const post = (topic: string) =>
    `{topic: ${topic}, id: hook, kind: post, options: {url: "${receiver.url}/${topic}"}}`;
  const { raise, status } = await deployed(context, "couriers", ".topic('all')", {
    "tick/on.yaml": `{topic: all, id: on, kind: publish, match: "level() > OK", options: {topics: [bad]}}`,
    "tick/sum.yaml":
      "{topic: all, id: sum, kind: aggregate, options: {id: many, interval: 10s, topic: sums}}",
    "tick/bad.yaml": post("bad"),
    "tick/sums.yaml": post("sums"),
  });
  const bodiesAt = (path: string) =>
    receiver.requests.filter((each) => each.path === path).map(({ body }) => JSON.parse(body) as unknown);
  await raise([1, 2, 3]);
  await eventually(() => expect(bodiesAt("/sums")).toHaveLength(1));
  await sleep(22_000);
  expect(bodiesAt("/bad")).toMatchObject(
    ["OK", "CRITICAL", "CRITICAL"].map((previousLevel) => ({ previousLevel })),
  );
  expect(bodiesAt("/sums")).toMatchObject([
    { id: "many", message: "Received 3 events in the last 10s.", details: "1\n2\n3" },
  ]);
  expect(await status()).toMatchObject({ code: 0 });
});
