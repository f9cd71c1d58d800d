/** The commands of docs/migrating.md, as they stand, with real Kapacitor and InfluxDB's scheduler on the same live points. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { folderWith, PROJECT } from "../test/cli/command-line.ts";
import { runCommand } from "./support/command.ts";
import { deployInto } from "./support/deployer.ts";
import { startInfluxd } from "./support/influxd.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import { startReceiver } from "./support/receiver.ts";

const PAGE = readFileSync(join(PROJECT, "docs/migrating.md"), "utf8");
const PATIENCE = { timeout: 90_000, interval: 500 };

/** The page's waits are cut short, and its tasks poll faster. */
const HURRIED: Readonly<Record<string, string>> = {
  survey: "--watch 3s",
  init: "--every 5s --offset 3s",
  compare: "--for 25s",
};

const alertOn = (measurement: string, handlers: string): string => `stream
    |from().measurement('${measurement}').groupBy('host')
    |alert().id('${measurement}/{{ index .Tags "host" }}').crit(lambda: "used" > 90).stateChangesOnly()${handlers}`;

const DOWNSAMPLE = `stream|from().measurement('cpu').groupBy('host')|window().period(5s).every(5s).align()|mean('used')
    |influxDBOut().database('telegraf').retentionPolicy('year').measurement('cpu_5s').flushInterval(1s)`;

test(
  "each event reaches its receiver once, from before the trial to after the roll-back",
  { timeout: 900_000 },
  async () => {
    const [influxd, receiver] = await Promise.all([startInfluxd(), startReceiver()]);
    onTestFinished(influxd.stop);
    onTestFinished(receiver.stop);
    const org = await influxd.newOrganization();
    await org.createBuckets(["telegraf/autogen", "telegraf/year"]);
    await deployInto(org);
    const slack = `[[slack]]\nenabled = true\ndefault = true\nurl = "${receiver.url}/slack"\nchannel = "#ops"\n`;
    const token = await org.newToken(["read:buckets", "write:buckets", "read:dbrp"]);
    const kapacitor = await startKapacitord(
      `${slack}[[influxdb]]\nenabled = true\ndefault = true\nname = "main"\nurls = ["${org.url}"]\ntoken = "${token}"\ndisable-subscriptions = true`,
    );
    onTestFinished(kapacitor.stop);
    const folder = join(folderWith(), "payments");
    mkdirSync(folder);
    writeFileSync(join(folder, "kapacitor.conf"), slack);
    const log = join(folder, "alerts.log");
    await kapacitor.define("cpu_high", alertOn("cpu", `.post('${receiver.url}/cpu').log('${log}')`));
    await kapacitor.define("memory_rule", alertOn("mem", ".topic('ops')"));
    await kapacitor.define("cpu_5s", DOWNSAMPLE);
    await kapacitor.api("POST", "/alerts/topics/ops/handlers", { id: "chat", kind: "slack" });

    const used: Record<string, number> = {
      "cpu/holds": 95,
      "cpu/recovers": 95,
      "cpu/busy": 10,
      "mem/holds": 95,
      "mem/recovers": 95,
    };
    const expected = Object.keys(used).flatMap((id) => (used[id]! > 90 ? `${id} is CRITICAL` : []));
    async function feed(): Promise<void> {
      const lines = Object.entries(used)
        .map(([id, value]) => `${id.replace("/", ",host=")} used=${value} ${Date.now()}000000`)
        .join("\n");
      await Promise.all([org.write("telegraf/autogen", lines), kapacitor.write(lines)]);
    }
    const agent = setInterval(feed, 1000);
    onTestFinished(() => clearInterval(agent));
    function flip(id: string): void {
      used[id] = used[id]! > 90 ? 10 : 95;
      expected.push(`${id} is ${used[id] > 90 ? "CRITICAL" : "OK"}`);
    }
    async function whileFlipping<Result>(work: () => Promise<Result>): Promise<Result> {
      const timer = setInterval(() => flip("cpu/busy"), 3000);
      return work().finally(() => clearInterval(timer));
    }
    const byId = (messages: string[]) =>
      messages.toSorted((a, b) => a.split(" ")[0]!.localeCompare(b.split(" ")[0]!));
    const told = () =>
      receiver.requests
        .map(({ body }) => JSON.parse(body))
        .map((body) => body.message ?? body.attachments[0].text);
    const allArrive = () => expect.poll(() => byId(told()), PATIENCE).toEqual(byId(expected));

    const commands = [...PAGE.matchAll(/^(?:tick2flux|kapacitor) .*/gm)].map(([line]) =>
      line.replaceAll("http://localhost:9092", kapacitor.url),
    );
    const run = (command: string) =>
      runCommand(folder, `${command} ${HURRIED[command.split(" ")[0]!] ?? ""}`);
    const take = (start: string): string => {
      const command = commands.shift()?.replace(/^tick2flux /, "") ?? "";
      expect(command.slice(0, start.length)).toBe(start);
      return command;
    };
    async function succeed(command: string): Promise<string> {
      const { status, output } = await run(command);
      expect(status, `${command}\n${output}`).toBe(0);
      return output;
    }
    const next = (start: string) => succeed(take(start));

    await allArrive();
    for (const step of ["pull", "survey", "init", "audit", "convert", "verify"]) await next(step);
    const [convertTrial, deployTrial, compare] = [take("convert"), take("deploy trial"), take("compare")];
    const script = join(folder, "kapacitor/tasks/cpu_high.tick");
    const original = readFileSync(script, "utf8");
    for (const [text, status] of [
      [original.replace("> 90", "> 96"), 1],
      [original, 0],
    ] as const) {
      writeFileSync(script, text);
      await succeed(convertTrial);
      expect(await succeed(deployTrial)).toContain("adopt mem/holds");
      await sleep(2000);
      const compared = await whileFlipping(() => run(`${compare} --since 0s`));
      expect(compared.status, compared.output).toBe(status);
      if (status) expect(compared.output).toContain("cpu/busy");
    }

    await next("relay flux");
    const stopRelay = new AbortController();
    const relay = runCommand(folder, take("relay flux"), stopRelay.signal);
    onTestFinished(() => (stopRelay.abort(), relay.then(() => {})));
    await next("deploy flux");
    const switched = await whileFlipping(async () => {
      await sleep(4000);
      const output = await next("deploy flux");
      await sleep(7000);
      return output;
    });
    expect(switched).toContain("kapacitor enable cpu_5s cpu_high memory_rule");
    expect(switched).not.toContain("not adopted");
    for (const id of ["cpu/recovers", "mem/recovers", ...(used["cpu/busy"]! > 90 ? ["cpu/busy"] : [])])
      flip(id);
    await allArrive();
    const logged = () =>
      readFileSync(log, "utf8")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line))
        .filter(({ id }) => id in used);
    await expect
      .poll(() => byId(logged().map(({ message }) => message)), PATIENCE)
      .toEqual(byId(expected.filter((text) => text.startsWith("cpu"))));
    const [opened, closed] = logged().filter(({ id }) => id === "cpu/recovers");
    expect(closed.duration).toBe((Date.parse(closed.time) - Date.parse(opened.time)) * 1e6);

    const status = take("status");
    await expect.poll(async () => (await run(status)).status, PATIENCE).toBe(0);
    const { open } = JSON.parse(await succeed(`${status} --format json`));
    expect(open.map(({ id }: { id: string }) => id).sort()).toEqual(["cpu/holds", "mem/holds"]);
    expect(await succeed(`${status} --id mem/recovers`)).toContain("told ops/chat");
    expect((await run("deploy trial")).output).toContain("is live");
    const means = await org.query(
      'from(bucket: "telegraf/year") |> range(start: -1h) |> filter(fn: (r) => r.host == "holds") |> elapsed(unit: 1s)',
    );
    expect([...new Set(means.map(({ elapsed }) => Number(elapsed)))]).toEqual([5]);

    await next("deploy flux --inactive");
    for (const id of take("kapacitor enable").split(" ").slice(2))
      await kapacitor.api("PATCH", `/tasks/${id}`, { status: "enabled" });
    expect(commands).toEqual([]);
    // As the page says, Kapacitor tells once more of what has changed since the switch.
    await sleep(5000);
    const repeats = told().slice(expected.length);
    expect(repeats.filter((text) => !/(recovers|busy) is OK$/.test(text))).toEqual([]);
    expected.push(...repeats);
    flip("cpu/holds");
    await allArrive();
    await sleep(15_000);
    expect(byId(told())).toEqual(byId(expected));
  },
);
