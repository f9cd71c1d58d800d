/** The relay's rules under faults. `npm test` runs them on the bundled runtime, and the conformance suite on InfluxDB. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { folderWith, runIn } from "../cli/command-line.ts";
import { at } from "../handlers/estate.ts";
import { type Influx, PATIENCE, relayEstate } from "./estate.ts";
import { closedPort, type Mail, startMailServer, startPassage } from "./receivers.ts";

const alertWith = (handlers: string): string =>
  `stream|from().measurement('cpu')|alert().id('cpu').message('{{ index .Fields "n" }}').crit(lambda: TRUE)${handlers}`;

const upTo = (count: number): string[] => Array.from({ length: count }, (_, index) => String(index + 1));

/** An event for each, with that message, within the first half minute. */
const points = (numbers: string[], from = 0): string =>
  numbers.map((n) => `cpu n=${n}i ${at(from + Number(n) / 2)}`).join("\n");

const mailing = (port: number, more = ""): Record<string, string> => ({
  "cpu.tick": alertWith(`.email('ops@example.com')${more}`),
  "kapacitor.conf": `[smtp]\nenabled = true\nhost = "127.0.0.1"\nport = ${port}\nfrom = "k@example.com"\nno-verify = true`,
});

const logged = (file: string): string[] =>
  existsSync(file)
    ? (readFileSync(file, "utf8").match(/.*\n/g) ?? []).map((line) => JSON.parse(line).message)
    : [];

async function mailServer(options: Parameters<typeof startMailServer>[0] = {}) {
  const { got, port, stop } = await startMailServer(options);
  onTestFinished(stop);
  return { port, subjects: () => got.map(({ headers }) => headers.subject) };
}

/** Keeps back the answer to the first mail with that subject. */
function holding(subject: string) {
  let release = (): void => {};
  let held: Promise<void> | undefined = new Promise<void>((resolve) => (release = resolve));
  const beforeAnswer = ({ headers }: Mail) =>
    headers.subject === subject ? [held, (held = undefined)][0] : undefined;
  return { beforeAnswer, release: () => release() };
}

export function testFaults(newInflux: () => Promise<Influx>): void {
  test("a mail server that is down and comes back gets every mail in order, and holds up no other destination", async () => {
    const [port, file] = [await closedPort(), join(folderWith(), "alerts.log")];
    const estate = await relayEstate(await newInflux(), mailing(port, `.log('${file}')`));
    await estate.store(points(upTo(3)), [30]);
    expect(await estate.once()).toMatchObject({
      status: 1,
      output: expect.stringMatching(/failed .*refused/i),
    });
    expect(logged(file)).toEqual(upTo(3));

    const relay = estate.start();
    await relay.says('failed CRITICAL "cpu"');
    await estate.store(points(["4"], 30), [60]);
    await expect.poll(() => logged(file), PATIENCE).toEqual(upTo(4));
    const { subjects } = await mailServer({ port });
    await expect.poll(subjects, PATIENCE).toEqual(upTo(4));
    expect(await relay.end("SIGTERM")).toBe(0);
    expect(await estate.once()).toEqual({ status: 0, output: "" });
  });

  test("a relay that is killed in mid-send repeats that mail alone", async () => {
    const { port, subjects } = await mailServer(holding("3"));
    const estate = await relayEstate(await newInflux(), mailing(port));
    await estate.store(points(upTo(5)));
    const relay = estate.start();
    await expect.poll(subjects, PATIENCE).toEqual(upTo(3));
    await relay.end("SIGKILL");
    expect((await estate.once()).status).toBe(0);
    expect(subjects()).toEqual(["1", "2", "3", "3", "4", "5"]);
  });

  test("two relays send nothing twice, and one that is told to stop finishes its mail and hands over", async () => {
    const hold = holding("10");
    const { port, subjects } = await mailServer(hold);
    const estate = await relayEstate(await newInflux(), mailing(port));
    await estate.store(points(upTo(20)));
    const relays = [estate.start(), estate.start()];
    await expect.poll(subjects, PATIENCE).toEqual(upTo(10));
    const [first, second] = relays[0]!.output().includes(" sent ") ? relays : relays.toReversed();
    await second!.says("standing by");
    const ended = first!.end("SIGTERM");
    await first!.says("stopping");
    hold.release();
    expect(await ended).toBe(0);
    await expect.poll(() => second!.output().match(/ sent /g), PATIENCE).toHaveLength(10);
    expect(subjects()).toEqual(upTo(20));
  });

  test("while InfluxDB is away it is unwell and keeps its receipt, and then it goes on", async () => {
    const [hold, influx, healthPort] = [holding("2"), await newInflux(), await closedPort()];
    const { port, subjects } = await mailServer(hold);
    const passage = await startPassage(Number(new URL(influx.url).port));
    onTestFinished(passage.stop);
    const estate = await relayEstate(influx, mailing(port));
    await estate.store(points(upTo(4)));
    const health = () => fetch(`http://127.0.0.1:${healthPort}`).then(({ status }) => status);
    const relay = estate.start(["--health-port", String(healthPort)], {
      INFLUX_HOST: `http://127.0.0.1:${passage.port}`,
    });
    await expect.poll(subjects, PATIENCE).toEqual(upTo(2));
    expect(await health()).toBe(200);
    passage.setOpen(false);
    hold.release();
    await relay.says("Cannot reach");
    await expect.poll(health, PATIENCE).toBe(503);
    expect(subjects()).toEqual(upTo(2));
    passage.setOpen(true);
    await expect.poll(subjects, PATIENCE).toEqual(upTo(4));
  });

  test("a forged row runs and writes nothing, is logged, and holds up nothing", async () => {
    const [influx, scratch] = [await newInflux(), folderWith()];
    const [file, other] = [join(scratch, "alerts.log"), join(scratch, "other")];
    const estate = await relayEstate(influx, { "cpu.tick": alertWith(`.log('${file}')`) });
    const [manifest = ""] = readdirSync(join(estate.folder, "flux/relay"));
    const forged = (endpoint: string, body: object): string => {
      const request = {
        id: "x",
        level: "OK",
        message: "",
        time: "",
        url: other,
        body: JSON.stringify(body),
        timeout: "0",
      };
      const fields = `arrival=1i,request=${JSON.stringify(`1 ${JSON.stringify(request)}`)}`;
      return `tick2flux_outbox_v2,_endpoint=${endpoint},_check_id=forger,_handler=log ${fields} ${Date.now() - 5000}000000`;
    };
    await influx.write("_monitoring", forged(manifest.replace(".jsonc", ""), { path: other }));
    await influx.write("_monitoring", forged("relay-exec-0badf00d", { prog: "touch", args: [other] }));
    await estate.store(points(upTo(2)));
    const { output } = await estate.once();
    expect(output).toMatch(/refused OK "x" of forger .*: ignored/);
    expect(output).toContain("ignored the rows of relay-exec-0badf00d");
    expect(logged(file)).toEqual(upTo(2));
    expect(readdirSync(scratch)).toEqual(["alerts.log"]);
  });

  test("a run that is done again sends nothing twice, and two equal events of one run are both sent", async () => {
    const file = join(folderWith(), "alerts.log");
    const twice = `var a = stream|from().measurement('cpu')\nvar b = stream|from().measurement('cpu')\n${alertWith(`.log('${file}')`).replace(/^.*?\|alert/, "a|union(b)|alert")}`;
    const estate = await relayEstate(await newInflux(), { "cpu.tick": twice });
    await estate.store(points(upTo(2)), [30, 30]);
    await estate.once();
    await estate.store(points(upTo(2)), [30]);
    await estate.once();
    expect(logged(file)).toEqual(["1", "1", "2", "2"]);
  });

  test("it notices when the folder is converted again", async () => {
    const [influx, scratch] = [await newInflux(), folderWith()];
    const estate = await relayEstate(influx, { "cpu.tick": alertWith(`.log('${scratch}/old')`) });
    const relay = estate.start();
    await relay.says(`serving log ${scratch}/old`);
    writeFileSync(join(estate.folder, "cpu.tick"), alertWith(`.log('${scratch}/new')`));
    await runIn(estate.folder, "convert", ".", "--out", "flux", "--dbrp", "telegraf.autogen", "--prune");
    await influx.write("telegraf/autogen", points(upTo(2)));
    await influx.run(readFileSync(join(estate.folder, "flux/cpu.flux"), "utf8"), 30);
    await expect.poll(() => logged(`${scratch}/new`), PATIENCE).toEqual(upTo(2));
    await relay.says(`no longer serving log ${scratch}/old`);
  });

  test("a request is given up once it has been tried for retryFor, and not for having waited", async () => {
    const estate = await relayEstate(
      await newInflux(),
      mailing(await closedPort()),
      "relay: true\nretryFor: 1s",
    );
    await estate.store(points(upTo(1)));
    const relay = estate.start();
    await relay.says(" expired ");
    expect(relay.output().match(/ (failed|expired) /g)).toEqual([" failed ", " failed ", " expired "]);
  });
}
