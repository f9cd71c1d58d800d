import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";

const OPTIONS = { dbrp: "a.b" };
const LOGS = "stream|from().measurement('logs')";
const WRITE = "|influxDBOut().database('out').retentionPolicy('all')";
const codesOf = async (script) =>
  (await convert(script, OPTIONS)).diagnostics
    .filter(({ severity }) => severity !== "note")
    .map(({ code }) => code);

test.each([
  ["empty-text", `${LOGS}|eval(lambda: if("count" > 1, 'many', '')).as('size')${WRITE}`],
  ["empty-text", `${LOGS}|default().field('note', '')${WRITE}`],
  ["empty-text", `${LOGS}|alert().crit(lambda: "count" > 1).message('{{ if eq .Level "OK" }}fine{{ end }}')`],
  ["uneven-tags", `${LOGS}.groupBy(*)|window().periodCount(2).everyCount(1)|mean('count')${WRITE}`],
  ["doubled-points", `stream|from()|from().measurement('logs')${WRITE}`],
  ["fills-at-once", `var a = ${LOGS}\n${LOGS}|join(a).as('a', 'b').fill(0)${WRITE}`],
  ["barrier-windows", `${LOGS}|barrier().idle(1m)|window().period(2m)|count('count')${WRITE}`],
  ["barrier-drops", `stream|from().measurement('m')|flatten().on('host')|barrier().period(1m)${WRITE}`],
  [
    "twin-batches",
    `var all = batch|query('SELECT n FROM a.b.m').period(1m).every(1m).groupBy('host')|delete().tag('host')
    all|join(all).as('x', 'y')${WRITE}`,
  ],
  [
    "measurement-varies",
    `batch|query('SELECT n FROM a.b.m, a.b.other').period(1m).every(1m).groupBy('host')|groupBy()${WRITE}`,
  ],
  [
    "measurement-varies",
    `stream|from()|combine(lambda: TRUE, lambda: TRUE).as('x', 'y')|alert().crit(lambda: TRUE)`,
  ],
  ["held-windows", `${LOGS}|mean('count')|stats(1m)${WRITE}`],
  ["several-origins", `dbrp "a"."b"\ndbrp "a"."c"\n${LOGS}|influxDBOut().database('out')`],
  [
    "several-origins",
    `dbrp "a"."b"\ndbrp "c"."b"\nvar a = ${LOGS}.database('a')\n${LOGS}.database('c')|union(a)|influxDBOut().measurement('all')`,
  ],
  ["union-ties", `var a = ${LOGS}\na|shift(1m)|union(a)|join(a).as('x', 'y')${WRITE}`],
  ["writes-nowhere", `${LOGS}|window().period(1m).every(1m)|mean('count')|influxDBOut()`],
])("warns of %s: %s", async (code, script) => {
  expect(await codesOf(script)).toEqual([code]);
});

test("says what stands in for Kapacitor's host name, and how to keep it", async () => {
  const script = `${LOGS}|alert().crit(lambda: "count" > 1).message('on {{ .ServerInfo.Hostname }}')`;
  const { diagnostics, tasks } = await convert(script, OPTIONS);
  expect(diagnostics).toMatchObject([
    { code: "template-server-info", hint: "Write the host name in its place." },
  ]);
  expect(tasks[0].flux).toContain("on localhost");
});

test("does not warn of a text that is always empty, or never", async () => {
  const texts = `.details('').message('is {{ if eq .Level "OK" }}fine{{ end }}')`;
  expect(await codesOf(`${LOGS}|alert().crit(lambda: "count" > 1)${texts}`)).toEqual([]);
});

test("a task whose only write has no database still runs", async () => {
  const script = `${LOGS}|window().period(1m).every(1m)|mean('count')|influxDBOut()`;
  expect((await verify(script, OPTIONS)).status).toBe("quiet");
});

// InfluxDB 2.7.12 reads these as "a", "b" and a null.
test("verify finds a stored text that the server would mislay", async () => {
  const data = ["a", "", "b", "c", "d"]
    .map((note, index) => `logs note="${note}" ${1767571200 + index * 10}000000000`)
    .join("\n");
  const { difference } = await verify(`${LOGS}${WRITE}`, { ...OPTIONS, data });
  expect(difference.task).toContain("loses the empty text");
});

// There is no recording of this: under a fake clock, the query and the tick race.
test("a deadman on a query verifies", async () => {
  const query = `batch|query('SELECT mean("rx") FROM "a"."b"."net"').period(1m).every(1m).groupBy('host')`;
  expect((await verify(`${query}|deadman(0.0, 1m)`, OPTIONS)).status).toBe("same");
});
