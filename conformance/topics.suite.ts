/** Which events pass a topic handler's `match`, in a real Kapacitor and in the task. */
import { expect, onTestFinished, test } from "vitest";
import { PLACEMENTS } from "../src/estate/settings.ts";
import type { HttpRequest } from "../src/runtime/index.ts";
import { at, convertEstate, requestsOnRuntime } from "../test/handlers/estate.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import { startReceiver } from "./support/receiver.ts";

const MATCHES = [
  "changed() == TRUE",
  "level() >= WARNING",
  "level() == OK OR level() == CRITICAL",
  "name() == 'cpu' AND taskName() == 'a'",
  "alertDuration() > 15s",
  `"host" == 'b'`,
  `"host" =~ /^a/ AND changed()`,
  `"absent" != 'x'`,
];
const SCRIPT = `stream|from().measurement('cpu').groupBy('host')
  |alert().info(lambda: "used" > 70).warn(lambda: "used" > 80).crit(lambda: "used" > 90).topic('first')`;
const DATA = [75, 75, 95, 85, 85, 10, 95]
  .flatMap((used, index) => ["a", "b"].map((host) => `cpu,host=${host} used=${used} ${at(1 + index * 10)}`))
  .join("\n");

function summary(delivery: string, path: string, body: string): string {
  const { id, time, level, previousLevel } = JSON.parse(body) as Record<string, string>;
  // Inline it differs behind a publish with a match, and a warning says so.
  return [
    path,
    id,
    time,
    level,
    delivery === "couriers" || path.startsWith("/match") ? previousLevel : "",
  ].join(" ");
}

test.each(PLACEMENTS)(
  "%s: the same events reach each handler, directly and through publish",
  async (delivery) => {
    const [receiver, kapacitor] = await Promise.all([startReceiver(), startKapacitord()]);
    onTestFinished(async () => void (await Promise.all([receiver.stop(), kapacitor.stop()])));
    const post = (topic: string, id: string, match: string) =>
      ({ topic, id, match, kind: "post", options: { url: `${receiver.url}/${id}` } }) as const;
    const handlers = [
      ...MATCHES.map((match, index) => post("first", `match${index}`, match)),
      { topic: "first", id: "on", kind: "publish", match: "level() > INFO", options: { topics: ["second"] } },
      post("second", "published", ""),
      post("second", "changed", "changed()"),
    ];
    for (const { topic, ...handler } of handlers)
      await kapacitor.api("POST", `/alerts/topics/${topic}/handlers`, handler);
    await kapacitor.define("a", SCRIPT);
    await kapacitor.write(DATA);

    const files = handlers.map((handler) => [`${handler.id}.json`, JSON.stringify(handler)] as const);
    const { tasks, report } = await convertEstate(
      { "a.tick": SCRIPT, ...Object.fromEntries(files) },
      "--delivery",
      delivery,
    );
    expect(report.scripts[0]?.verdict).toBe(delivery === "inline" ? "approximate" : "exact");
    const requests = (await requestsOnRuntime(tasks, DATA)) as HttpRequest[];
    const ours = requests.map(({ url, body }) => summary(delivery, new URL(url).pathname, body)).sort();
    expect(ours).not.toHaveLength(0);
    await expect
      .poll(() => receiver.requests.map(({ path, body }) => summary(delivery, path, body)).sort(), {
        timeout: 5000,
      })
      .toEqual(ours);
  },
);

test("aggregate sends the same summary", async () => {
  const [receiver, kapacitor] = await Promise.all([startReceiver(), startKapacitord()]);
  onTestFinished(async () => void (await Promise.all([receiver.stop(), kapacitor.stop()])));
  const hook = { topic: "sums", id: "hook", kind: "post", options: { url: receiver.url } };
  const sum = {
    topic: "first",
    id: "sum",
    kind: "aggregate",
    options: { id: "all", interval: 10e9, topic: "sums" },
  };
  // Kapacitor's intervals go by its clock and a courier's by the points' times, so all points lie in one of each.
  const data = [95, 85, 10].map((used, index) => `cpu,host=a used=${used} ${at(1 + index)}`).join("\n");
  for (const { topic, ...handler } of [hook, sum])
    await kapacitor.api("POST", `/alerts/topics/${topic}/handlers`, handler);
  await kapacitor.define("a", SCRIPT);
  await kapacitor.write(data);

  const files = { "a.tick": SCRIPT, "hook.json": JSON.stringify(hook), "sum.json": JSON.stringify(sum) };
  const { tasks } = await convertEstate(files, "--delivery", "couriers");
  const ours = (await requestsOnRuntime(tasks, data)).map(({ body }) => JSON.parse(body) as unknown);
  expect(ours).toHaveLength(1);
  await expect
    .poll(() => receiver.requests.map(({ body }) => JSON.parse(body) as unknown), { timeout: 20_000 })
    .toEqual(ours);
});
