import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";
import { sameText } from "../../src/verify/compare.ts";
import { folderWith, runIn } from "../cli/command-line.ts";

const OPTIONS = { dbrp: "telegraf.autogen" };
const CPU = "stream|from().measurement('cpu')";
const at = (seconds) => `${1_767_571_200 + seconds}000000000`;
const names = ({ status, explanations = [] }) => [status, ...explanations.map(({ name }) => name)];

const UNION = `var never = stream|from().measurement('disk')
${CPU}|union(never)|alert().crit(lambda: "u" > 90.0)`;
const HOT = `cpu,host=a u=95 ${at(0)}\ncpu,host=a u=20 ${at(30)}`;

test.each([
  ["The last window", UNION, HOT],
  ["Ties", `${CPU}|alert().crit(lambda: "u" > 90.0)`, `cpu,host=b u=95 ${at(0)}\ncpu,host=a u=20 ${at(0)}`],
  [
    "Lines that share a series and a time",
    `${CPU}|alert().crit(lambda: "u" > 90.0)`,
    `cpu,host=a u=95 ${at(0)}\ncpu,host=a u=20 ${at(0)}`,
  ],
  [
    "Empty sums",
    `${CPU}|window().period(1m).every(1m).align()|sum('u')|influxDBOut().database('out')`,
    `cpu u=1i ${at(0)}\ncpu other=1 ${at(70)}\ncpu u=1i ${at(130)}`,
  ],
  [
    "template-server-info",
    `${CPU}|alert().message('{{ .ServerInfo.Hostname }}').crit(lambda: "u" > 90.0)`,
    HOT,
  ],
])("names the cause: %s", async (name, script, data) => {
  expect(names(await verify(script, { ...OPTIONS, data }))).toEqual(["explained", name]);
});

test.each([
  ["a standing difference", UNION],
  ["a warning", `${CPU}|alert().message('{{ .ServerInfo.Hostname }}').crit(lambda: "u" > 90.0)`],
])("%s does not hide an edit", async (_name, script) => {
  const { tasks } = await convert(script.replace("90.0", "10.0"), OPTIONS);
  const result = await verify(script, { ...OPTIONS, data: HOT, tasks: tasks.map(({ flux }) => flux) });
  expect(names(result)).toEqual(["differs"]);
});

test("rounding may take a rate of 0 below it", async () => {
  const script = `batch|query('SELECT count(load) FROM telegraf.autogen.cpu')
    .period(3m).every(1m).align().groupBy(time(1m))
    |stddev('count')|derivative('stddev').nonNegative()|influxDBOut().database('out')`;
  // Windows with the counts 1, 2 and 5 in turn have one deviation, which each order rounds in its own way.
  const seconds = [1, 2, 5, 1, 2, 5, 1].flatMap((count, minute) =>
    Array.from({ length: count }, (_, nth) => 60 * minute + nth),
  );
  const data = seconds.map((second) => `cpu load=1 ${at(second)}`).join("\n");
  expect(names(await verify(script, { ...OPTIONS, data }))).toEqual(["explained", "Rounding"]);
});

test("a difference that is explained exits with 0", async () => {
  const cwd = folderWith({ "both.tick": UNION, "hot.lp": HOT });
  expect(await runIn(cwd, "verify", ".", "--dbrp", "a.b", "--data", "hot.lp")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("A standing difference (The last window)"),
  });
});

test("regrouped batches that the end of the data would hold back are compared", async () => {
  const script = `batch|query('SELECT u FROM telegraf.autogen.cpu').period(1m).every(1m).groupBy('host')
    |groupBy()|count('u')|influxDBOut().database('out')`;
  expect(await verify(script, { ...OPTIONS, data: HOT })).toMatchObject({ status: "same", points: 1 });
});

test.each([
  ["0.13 used", "0.12 used", true],
  ["0.14 used", "0.12 used", false],
  ["host13", "host12", false],
])("rounding may make %s of %s: %s", (left, right, may) => {
  expect([sameText(left, right), sameText(left, right, true)]).toEqual([false, may]);
});
