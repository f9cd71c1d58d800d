/** A watched read passes over what cannot matter. Each test has a point that looks as if it could be passed over. */
import { expect, test } from "vitest";
import { readLineProtocol } from "../../src/runtime/index.ts";
import { HOST, Rig } from "../delivery/rig.ts";
import { at } from "../handlers/estate.ts";

const CPU = "stream|from().measurement('cpu').groupBy('host')";
const alertOn = (field) =>
  `|alert().message('{{ .Level }} {{ index .Fields "${field}" }}').details('').crit(lambda: "${field}" > 90.0)` +
  `.stateChangesOnly().slack()`;
const URL = "/kapacitor.slack.url";
const line = (tags, fields, second) => `cpu${tags} ${fields} ${at(second)}`;

/** The messages sent, when `late` is stored only after two minutes. */
async function messagesOf(script, onTime, late = []) {
  const rig = await Rig.of({ "a.tick": script }, "inline", onTime.join("\n"));
  rig.until(120).store.write(readLineProtocol(late.join("\n"), { bucket: "telegraf/autogen" }));
  rig.until(300);
  expect(rig.errors).toEqual([]);
  expect(rig.attempts.every(({ url }) => url === HOST + URL)).toBe(true);
  return rig.bodies(URL).map(({ attachments: [{ text }] }) => text);
}

test.each([",host=a", ""])("a late crossing of cpu%s is judged, with the points after it", async (tags) => {
  const late = [line(tags, "usage=5", 31), line(tags, "usage=99", 41), line(tags, "usage=6", 51)];
  expect(await messagesOf(CPU + alertOn("usage"), [], late)).toEqual(["CRITICAL 99", "OK 6"]);
});

test("a late point that crosses nothing ends an alert", async () => {
  const [hot, calm] = [line(",host=a", "usage=99", 31), line(",host=a", "usage=5", 41)];
  expect(await messagesOf(CPU + alertOn("usage"), [hot], [calm])).toEqual(["CRITICAL 99", "OK 5"]);
});

test("a point from before an alert began, of another series of its group, does not end it", async () => {
  const points = [line(",host=a,cpu=0", "usage=5", 31), line(",host=a,cpu=1", "usage=99", 95)];
  expect(await messagesOf(CPU + alertOn("usage"), points)).toEqual(["CRITICAL 99"]);
});

test("a field that has the name of a tag does not fail the run", async () => {
  const points = [line(",host=a,dc=x", "usage=99,dc=1", 31)];
  expect(await messagesOf(CPU + alertOn("usage"), points)).toEqual(["CRITICAL 99"]);
});

test("with no survey, a mean is watched although its field may hold texts", async () => {
  const script = `${CPU}|window().period(2m).every(1m)|mean('usage')${alertOn("mean")}`;
  expect(await messagesOf(script, [line(",host=a", "usage=99", 31)])).toEqual(["CRITICAL 99"]);
  expect(await messagesOf(script, [line(",host=a", 'usage="high"', 31)])).toEqual([]);
});
