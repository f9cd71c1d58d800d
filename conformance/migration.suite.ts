/** Whole estates, from Kapacitor's files or its API to InfluxDB's own scheduler. */
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { folderWith, runIn } from "../test/cli/command-line.ts";
import { at, convertEstate, timeAt } from "../test/handlers/estate.ts";
import { meaningOf } from "../test/handlers/services.ts";
import { deployInto } from "./support/deployer.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import type { Organization } from "./support/organization.ts";
import { type Receiver, startReceiver } from "./support/receiver.ts";
import { samplesAt } from "./support/samples.ts";

let influxd: Influxd;

beforeAll(async () => void (influxd = await startInfluxd()));
afterAll(() => influxd.stop());

async function setUp(): Promise<[Organization, Receiver]> {
  const [org, receiver] = await Promise.all([influxd.newOrganization(), startReceiver()]);
  onTestFinished(receiver.stop);
  await deployInto(org);
  return [org, receiver];
}

async function succeed(folder: string, command: string): Promise<string> {
  const { status, stdout, stderr } = await runIn(folder, ...command.split(" "));
  expect(status, stderr).toBe(0);
  return stdout;
}

test("the samples reach an alert's own handler, a topic's handler with a match, and Slack", async () => {
  const [org, { url, requests }] = await setUp();
  const { folder, tasks } = await convertEstate(samplesAt(url));
  await succeed(folder, "deploy flux --inactive --create-buckets --secrets-from kapacitor.conf");
  const cpu = [85, 99, 20].map(
    (used, index) => `cpu,cpu=cpu-total,host=web1 usage_user=${used} ${at(index + 1)}`,
  );
  await org.write("telegraf/autogen", [...cpu, `mem,host=web1 used_percent=97 ${at(1)}`].join("\n"));
  for (const flux of tasks.filter((text) => /from (cpu_high|memory_rule)/.test(text)))
    await org.query(flux, timeAt(30));

  const bodiesAt = (path: string) =>
    requests.filter((each) => each.path === path).map((each) => meaningOf(each).body);
  expect(bodiesAt("/kapacitor")).toMatchObject([{ message: "Memory nearly full-host=web1: 97% used" }]);
  expect(bodiesAt("/pagerduty")).toMatchObject(
    ["trigger", "resolve"].map((action) => ({ event_action: action, routing_key: "sample-routing-key" })),
  );
  expect(bodiesAt("/services/sample")).toMatchObject(
    ["WARNING", "CRITICAL", "OK"].map((level) => ({ attachments: [{ text: `cpu/web1 is ${level}` }] })),
  );
});

test("an alert that a trial saw open is closed after the switch, and does not fire anew", async () => {
  const [org, { url, requests }] = await setUp();
  const folder = folderWith(
    Object.fromEntries(Object.entries(samplesAt(url)).map(([path, text]) => [`in/${path}`, text])),
  );
  const conf = "in/kapacitor.conf";
  async function deployAndRun(out: string, options: string, second: number, used: number[]): Promise<string> {
    await succeed(folder, `convert in --kapacitor-conf ${conf} --out ${out}${options}`);
    const plan = await succeed(folder, `deploy ${out} --inactive --create-buckets --secrets-from ${conf}`);
    const lines = used.map(
      (each, index) => `cpu,cpu=cpu-total,host=a usage_user=${each} ${at(second - 9 + index)}`,
    );
    await org.write("telegraf/autogen", lines.join("\n"));
    const { tasks } = await org.api<{ tasks: { flux: string }[] }>(
      "GET",
      `/api/v2/tasks?orgID=${org.id}&name=cpu_high`,
    );
    for (const { flux } of tasks) await org.query(flux, timeAt(second));
    return plan;
  }
  await deployAndRun("trial", ` --redirect-alerts ${url}/trial --redirect-writes trial`, 30, [99]);
  expect(requests.splice(0).map(({ path }) => path)).toEqual(["/trial"]);
  expect(await deployAndRun("flux", "", 60, [99, 10])).toContain("update cpu_high");
  const pages = requests.filter(({ path }) => path === "/pagerduty").map((each) => meaningOf(each).body);
  expect(pages).toMatchObject([{ event_action: "resolve", dedup_key: "cpu/a" }]);
});

const alertOn = (measurement: string, limit: string, handlers: string): string => `stream
    |from().measurement('${measurement}').groupBy('host')
    |alert().id('{{ .TaskName }}/{{ index .Tags "host" }}').details('').crit(lambda: "used" > ${limit})
        .stateChangesOnly()${handlers}`;

// The server parses each of a hundred tasks twice, which takes minutes on a busy machine.
const LONG = { timeout: 900_000 };

test("after pull, convert and deploy, InfluxDB's scheduler sends what Kapacitor sends", LONG, async () => {
  const [org, receiver] = await setUp();
  const kapacitor = await startKapacitord();
  onTestFinished(kapacitor.stop);
  const own = `.post('${receiver.url}/own')`;
  for (let index = 0; index < 101; index++) {
    await kapacitor.define(`off${index}`, alertOn("cpu", "0", own), { status: "disabled" });
  }
  await kapacitor.define("plain", alertOn("cpu", "90", own));
  const script = `var limit float\n${alertOn("cpu", "limit", ".topic('hosts')")}`;
  await kapacitor.api("POST", "/templates", { id: "threshold", type: "stream", script });
  const vars = { limit: { type: "float", value: 50 } };
  await kapacitor.define("templated", "", { "template-id": "threshold", vars });
  await kapacitor.api("POST", "/alerts/topics/hosts/handlers", {
    ...{ id: "hook", kind: "post", match: `"host" == 'b'` },
    options: { url: `${receiver.url}/topic` },
  });

  const folder = folderWith();
  await succeed(folder, `pull ${kapacitor.url} --out kapacitor`);
  await succeed(folder, "convert kapacitor --out flux --every 2s --offset 3s");
  await succeed(folder, "deploy flux --create-buckets");
  await sleep(3000);

  // Both post to the same URLs. Kapacitor does so at once, and a task only after its offset.
  async function feed(a: number, b: number, events: number): Promise<void> {
    const time = BigInt(Date.now()) * 1_000_000n;
    const lines = `cpu,host=a used=${a} ${time}\ncpu,host=b used=${b} ${time}`;
    const take = async () => {
      await expect.poll(() => receiver.requests.length, { timeout: 60_000 }).toBe(events);
      return receiver.requests.splice(0).map(({ path, body }) => ({ path, ...JSON.parse(body) }));
    };
    const byId = (requests: { id: string }[]) => requests.sort((x, y) => x.id.localeCompare(y.id));
    await org.write("telegraf/autogen", lines);
    await kapacitor.write(lines);
    const fromKapacitor = byId(await take());
    expect(byId(await take())).toEqual(fromKapacitor);
  }
  await feed(95, 60, 2);
  await feed(95, 95, 1);

  // Converted and deployed again, the tasks know that their alerts are open: only the recovery is news.
  await succeed(folder, "convert kapacitor --out flux --every 2s --offset 4s");
  expect(await succeed(folder, "deploy flux")).toContain("update plain");
  await sleep(3000);
  await feed(95, 10, 2);
  await sleep(7000);
  expect(receiver.requests).toEqual([]);
  expect(await succeed(folder, "deploy flux --status")).toMatch(/^plain .*last run success/m);
  await succeed(folder, "deploy flux --inactive");
});
