/** Each HTTP handler's requests, from a real Kapacitor and from its task on a real InfluxDB. */
import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { PLACEMENTS } from "../src/estate/settings.ts";
import { at, convertEstate, timeAt } from "../test/handlers/estate.ts";
import {
  asTopicHandler,
  confOf,
  DATA,
  HANDLERS,
  meaningOf,
  recorded,
  RECORDING_FILE,
  scriptOf,
  secretOf,
} from "../test/handlers/services.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { type Kapacitord, startKapacitord } from "./support/kapacitord.ts";
import { type Receiver, startReceiver } from "./support/receiver.ts";
import { RECORDING } from "./support/recording-mode.ts";

const NAMES = Object.keys(HANDLERS);

let receiver: Receiver;
let kapacitor: Kapacitord;
let influxd: Influxd;

beforeAll(async () => {
  receiver = await startReceiver();
  [kapacitor, influxd] = await Promise.all([startKapacitord(confOf(receiver.url)), startInfluxd()]);
});
afterAll(() => Promise.all([kapacitor.stop(), influxd.stop(), receiver.stop()]));
beforeEach(() => void receiver.requests.splice(0));

test("the recording is what Kapacitor sends", async () => {
  const sent: Record<string, unknown[]> = {};
  for (const name of NAMES) {
    await kapacitor.define(name, scriptOf(name, receiver.url));
    await kapacitor.write(DATA);
    // The first PagerDuty API is not told of INFO.
    const events = /^pagerDuty\b/.test(name) ? 3 : 4;
    await expect.poll(() => receiver.requests.length, { timeout: 10_000, message: name }).toBe(events);
    await kapacitor.api("DELETE", `/tasks/${name}`);
    sent[name] = receiver.requests.splice(0).map(meaningOf);
  }
  const lines = NAMES.map(
    (name) => `"${name}": [\n${sent[name]?.map((each) => JSON.stringify(each)).join(",\n")}\n]`,
  );
  if (RECORDING) writeFileSync(RECORDING_FILE, `{\n${lines.join(",\n")}\n}\n`);
  expect(sent).toEqual(recorded());
});

/** A topic's handler that is left to its service's settings sends what the alert's own would. */
const AS_TOPIC = NAMES.filter((name) => /^\w+$/.test(name) && !/post/i.test(name));
const CASES = [
  ...PLACEMENTS.flatMap((delivery) => NAMES.map((name) => ({ name, delivery, by: "its alert" }))),
  ...AS_TOPIC.map((name) => ({ name, delivery: "couriers", by: "a topic" })),
];

test.each(CASES)("$name sends the same from InfluxDB: $delivery, by $by", async ({ name, delivery, by }) => {
  const { url } = receiver;
  const files = by === "a topic" ? asTopicHandler(name, url) : { [`${name}.tick`]: scriptOf(name, url) };
  const { tasks, report } = await convertEstate(
    { ...files, "kapacitor.conf": confOf(url) },
    "--delivery",
    delivery,
  );
  const org = await influxd.newOrganization();
  await org.createBuckets(["telegraf/autogen"]);
  await org.putSecrets(Object.fromEntries(report.requires.secrets.map((key) => [key, secretOf(key, url)])));
  await org.write("telegraf/autogen", DATA);
  // A service's rate goes by the wall clock, so that is made up too.
  for (let seconds = 30; seconds <= 210; seconds += 30)
    for (const flux of tasks)
      await org.query(flux.replaceAll("system.time()", `time(v: ${at(seconds + 15)})`), timeAt(seconds));
  await org.remove();
  expect(receiver.requests.map(meaningOf)).toEqual(recorded()[name]);
});
