/** Which events pass a topic handler's `match`, in a real Kapacitor and in the task. */
import { expect, onTestFinished, test } from "vitest";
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

function summary(path: string, body: string): string {
  const { id, time, level, previousLevel } = JSON.parse(body) as Record<string, string>;
  // Behind a publish with a match it differs, and a warning says so.
  return [path, id, time, level, path.startsWith("/match") ? previousLevel : ""].join(" ");
}

test("the same events reach each handler, directly and through publish", async () => {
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
  const { tasks, report } = await convertEstate({ "a.tick": SCRIPT, ...Object.fromEntries(files) });
  expect(report.scripts[0]?.diagnostics).toContainEqual(expect.objectContaining({ code: "handler-differs" }));
  const requests = (await requestsOnRuntime(tasks, DATA)) as HttpRequest[];
  const ours = requests.map(({ url, body }) => summary(new URL(url).pathname, body)).sort();
  expect(ours).not.toHaveLength(0);
  await expect
    .poll(() => receiver.requests.map(({ path, body }) => summary(path, body)).sort(), { timeout: 5000 })
    .toEqual(ours);
});
