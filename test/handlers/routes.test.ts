import { expect, test } from "vitest";
import { convertEstate } from "./estate.ts";

const script = (handlers: string) =>
  `stream|from().measurement('cpu')|alert().crit(lambda: "used" > 90)${handlers}`;
const publish = (from: string, to: string) =>
  `{topic: ${from}, id: on, kind: publish, options: {topics: [${to}]}}`;

async function codesOf(handlers: string, more: Record<string, string> = {}): Promise<string[]> {
  const { report } = await convertEstate({ "a.tick": script(handlers), ...more });
  return report.scripts.flatMap(({ diagnostics }) => diagnostics.map(({ code }) => code)).sort();
}

test.each([
  ".email('ops@example.com')",
  ".exec('/bin/notify')",
  ".tcp('example.com:9')",
  ".snmpTrap('1.1')",
  ".sensu()",
  ".kafka().kafkaTopic('t')",
  ".log('/var/log/alerts')",
])("%s is never lost in silence", async (handler) => {
  expect(await codesOf(handler)).toEqual(["alert-reaches-nobody", "handler-lost"]);
  expect(await codesOf(`${handler}.slack()`)).toEqual(["handler-lost"]);
});

test("a topic without handlers is a warning, also at the end of a chain", async () => {
  expect(await codesOf(".topic('a')")).toEqual(["topic-without-handlers"]);
  expect(await codesOf(".topic('a')", { "h.yaml": publish("a", "b") })).toEqual(["topic-without-handlers"]);
});

test("a circle of topics is refused", async () => {
  const circle = { "h.yaml": publish("a", "b"), "i.yaml": publish("b", "a") };
  await expect(codesOf(".topic('a')", circle)).rejects.toThrow("topic-cycle");
});

test("without kapacitor.conf, the report names the secrets to create", async () => {
  const { report } = await convertEstate({
    "a.tick": script(".slack().slack().workspace('ops').alerta().token('abcd')"),
  });
  expect(report.requires.secrets).toEqual([
    "kapacitor.alerta.url",
    "kapacitor.slack.ops.url",
    "kapacitor.slack.url",
    "script:a.alert1.alerta.token",
  ]);
});
