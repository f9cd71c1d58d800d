/** The rules of delivery in docs/handlers.md, on a real InfluxDB. */
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { at, convertEstate, timeAt } from "../test/handlers/estate.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { type Receiver, startReceiver } from "./support/receiver.ts";

let influxd: Influxd;

beforeAll(async () => void (influxd = await startInfluxd()));
afterAll(() => influxd.stop());

async function receiving(answer?: Parameters<typeof startReceiver>[0]): Promise<Receiver> {
  const receiver = await startReceiver(answer);
  onTestFinished(receiver.stop);
  return receiver;
}

const messagesAt = ({ requests }: Receiver): string[] =>
  requests.map(({ body }) => (JSON.parse(body) as { message: string }).message);

/** A task that alerts at each of these seconds, with the second as its message. */
async function taskWith(handlers: string, seconds: readonly number[]) {
  const { tasks, report } = await convertEstate({
    "a.tick": `stream|from().measurement('cpu')
      |alert().message('{{ index .Fields "n" }}').crit(lambda: "n" > 0)${handlers}
      |influxDBOut().database('out').retentionPolicy('autogen')`,
  });
  const org = await influxd.newOrganization();
  await org.createBuckets(["telegraf/autogen", "out/autogen"]);
  for (const key of report.requires.secrets) await org.putSecrets({ [key]: "MARKER" });
  await org.write("telegraf/autogen", seconds.map((n) => `cpu n=${n}i ${at(n)}`).join("\n"));
  const stored = (bucket: string, test = "true") =>
    org.query(
      `from(bucket: "${bucket}") |> range(start: 0) |> filter(fn: (r) => ${test}) |> group(columns: ["_field"]) |> sort(columns: ["_time"])`,
    );
  const run = (second: number) =>
    org.query(tasks[0] ?? "", timeAt(second)).then(
      () => "done",
      () => "failed",
    );
  return { run, stored };
}

test("events arrive in order, and a repeated run sends none again", async () => {
  const receiver = await receiving();
  const seconds = Array.from({ length: 55 }, (_, index) => index + 1);
  const { run } = await taskWith(`.post('${receiver.url}')`, seconds);
  for (const second of [30, 30, 60, 30]) expect(await run(second)).toBe("done");
  expect(messagesAt(receiver)).toEqual(seconds.map(String));
});

test("any 2xx is logged as sent, and another answer stops nothing", async () => {
  const statuses = [200, 500, 202, 204];
  const receiver = await receiving(() => ({ status: statuses.shift() ?? 200 }));
  const { run, stored } = await taskWith(`.post('${receiver.url}')`, [1, 2, 3, 4]);
  expect([await run(30), await run(60)]).toEqual(["done", "done"]);
  const log = await stored("_monitoring", 'r._measurement == "notifications" and r._field == "_message"');
  expect(log.map(({ _sent }) => _sent)).toEqual(["true", "false", "true", "true"]);
  expect(receiver.requests).toHaveLength(4);
});

test("statuses, points and state are saved though the connection is refused", async () => {
  const down = await startReceiver();
  await down.stop();
  const { run, stored } = await taskWith(`.stateChangesOnly().post('${down.url}')`, [1, 31]);
  // The second run succeeds only if it knows that the alert is open, and so sends nothing.
  expect([await run(30), await run(60)]).toEqual(["failed", "done"]);
  expect(await stored("_monitoring", 'r._measurement == "statuses" and r._field == "_message"')).toHaveLength(
    1,
  );
  expect(await stored("out/autogen")).toHaveLength(1);
});

test.each([0, 1])(
  "endpoint %i of two hangs, and the other gets every event once, in order",
  async (hanging) => {
    const [healthy, hung] = [await receiving(), await receiving(() => new Promise(() => {}))];
    const handlers = [healthy, hung].map(({ url }) => `.post('${url}').timeout(1s)`);
    const { run } = await taskWith((hanging ? handlers : handlers.reverse()).join(""), [1, 2, 31, 61]);
    for (const second of [30, 60, 90, 120, 150, 180]) await run(second);
    expect(messagesAt(healthy)).toEqual(["1", "2", "31", "61"]);
    expect(messagesAt(hung)[0]).toBe("1");
    expect(messagesAt(hung)).toEqual([...new Set(messagesAt(hung))]);
  },
);

test("a credential is sent, and never stored with a request", async () => {
  const receiver = await receiving();
  const { run, stored } = await taskWith(
    `.post('${receiver.url}/{{ .Level }}?token=abc').post('${receiver.url}')`,
    [1],
  );
  await run(30);
  expect(receiver.requests.map(({ path }) => path).sort()).toEqual(["/", "/CRITICAL?token=MARKER"]);
  const all = (await stored("_monitoring")).flatMap(Object.values).join();
  expect(all).toContain("/CRITICAL?token=");
  expect(all).not.toContain("MARKER");
});
