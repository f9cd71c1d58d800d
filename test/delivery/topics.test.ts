/** Topics under couriers. conformance/topics.suite.ts holds the same to a real Kapacitor. */
import { expect, test, vi } from "vitest";
import { at, convertEstate, timeAt } from "../handlers/estate.ts";
import { HOST, Rig } from "./rig.ts";

vi.setConfig({ testTimeout: 60_000 });

const SCRIPT = `stream|from().measurement('cpu').groupBy('host')
  |alert().id('{{ index .Tags "host" }}').warn(lambda: "used" > 80).crit(lambda: "used" > 90).topic('all')`;
const DATA = [95, 85, 10, 95]
  .map((used, index) => `cpu,host=a used=${used},cores=4i ${at(1 + index * 10)}`)
  .join("\n");

const handler = (topic: string, kind: string, options: object, match = "") => ({
  [`${topic}-${kind}.json`]: JSON.stringify({ topic, id: kind, kind, options, match }),
});
const post = (topic: string, match = "") => handler(topic, "post", { url: `${HOST}/${topic}` }, match);

async function played(handlers: Record<string, string>): Promise<Rig> {
  const files = { "a.tick": SCRIPT, ...handlers };
  const { report } = await convertEstate(files, "--delivery", "couriers");
  expect(report.scripts).toMatchObject([{ verdict: "exact" }]);
  const rig = (await Rig.of(files, "couriers", DATA)).until(200);
  expect(rig.errors).toEqual([]);
  return rig;
}

test("behind a match, the previous level is that of the last event published", async () => {
  const rig = await played({
    ...handler("all", "publish", { topics: ["bad"] }, "level() > OK"),
    ...post("bad"),
  });
  expect(rig.bodies("/bad").map(({ level, previousLevel }) => [previousLevel, level].join())).toEqual([
    "OK,CRITICAL",
    "CRITICAL,WARNING",
    "WARNING,CRITICAL",
  ]);
});

test("aggregate sends one event for each interval", async () => {
  const rig = await played({
    ...handler("all", "aggregate", { id: "sum", interval: "30s", topic: "sums" }),
    ...post("sums"),
  });
  expect(rig.bodies("/sums")).toMatchObject([
    {
      id: "sum",
      message: "Received 3 events in the last 30s.",
      details: "a is CRITICAL\na is WARNING\na is OK",
      level: "CRITICAL",
      previousLevel: "OK",
      time: timeAt(21).replace(".000", ""),
      duration: 20e9,
      data: { series: [{ name: "cpu" }, { name: "cpu" }, { name: "cpu" }] },
    },
    { message: "Received 1 events in the last 30s.", previousLevel: "CRITICAL" },
  ]);
});

test("a template that reads a field keeps its type", async () => {
  const rig = await played(
    handler(
      "all",
      "discord",
      { "embed-title": '{{ printf "%d" (index .Fields "cores") }}' },
      "level() == OK",
    ),
  );
  expect(rig.bodies("/kapacitor.discord.url")).toMatchObject([{ embeds: [{ title: "4" }] }]);
});

test("an event goes out within ten seconds of being stored", async () => {
  const rig = await played(post("all"));
  expect(rig.attempts[0]?.second).toBeLessThanOrEqual(45 + 10);
});

test("changing a topic's handler changes its courier, and no task", async () => {
  const tasksWith = async (handlers: Record<string, string>) =>
    (await convertEstate({ "a.tick": SCRIPT, ...handlers }, "--delivery", "couriers")).tasks;
  const [task, ...couriers] = await tasksWith(handler("all", "slack", { channel: "#a" }));
  const [same, ...others] = await tasksWith({
    ...handler("all", "slack", { channel: "#b" }, "changed()"),
    ...handler("all", "telegram", {}),
  });
  expect(same).toBe(task);
  expect(others.filter((text) => !couriers.includes(text))).toHaveLength(2);
});
