/** Each task is made from a script whose threshold is a little off, and replayed against the script itself. */
import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";

const OPTIONS = { dbrp: "telegraf.autogen" };
const CPU = "stream|from().measurement('cpu').groupBy('host')";
const query = (select) =>
  `batch|query('SELECT ${select} AS v FROM telegraf.autogen.cpu').period(2m).every(1m)`;

test.each([
  ["a point", `${CPU}|alert().warn(lambda: "u" > 80.0).crit(lambda: "u" > LIMIT).stateChangesOnly()`],
  ["a reset", `${CPU}|alert().crit(lambda: "u" > 99.0).critReset(lambda: "u" < LIMIT).stateChangesOnly()`],
  ["a mean", `${CPU}|window().period(5m).every(1m)|mean('u')|alert().crit(lambda: 100.0 - "mean" >= LIMIT)`],
  ["a sum", `${query("sum(u)")}|alert().crit(lambda: "v" < LIMIT)`],
  [
    "a relative change",
    `var now = ${CPU}|window().period(1m).every(1m)|mean('u')
    now|shift(1m)|join(now).as('a', 'b')|alert().crit(lambda: ("b.mean" - "a.mean") / "a.mean" * 100.0 > LIMIT)`,
  ],
  ["one of two fields", `${CPU}|alert().crit(lambda: "u" > LIMIT AND "free" < 5.0 AND "on")`],
])("finds a moved threshold on %s", async (_name, text) => {
  const script = text.replace("LIMIT", "95.0");
  expect((await verify(script, OPTIONS)).status).toBe("same");
  for (const moved of ["94.999", "95.001"]) {
    const { tasks } = await convert(text.replace("LIMIT", moved), OPTIONS);
    const { status } = await verify(script, { ...OPTIONS, tasks: tasks.map(({ flux }) => flux) });
    expect([moved, status]).toEqual([moved, "differs"]);
  }
});

test.each([
  ["a count", `${query("count(u)")}|alert().crit(lambda: "v" > LIMIT)`],
  ["a count, with a fraction", `${query("count(u)")}|alert().crit(lambda: "v" > LIMIT.5)`],
  ["a deadman", `${CPU}|deadman(LIMIT.0, 1m)`],
])("finds the threshold of %s moved by one", async (_name, text) => {
  const { tasks } = await convert(text.replace("LIMIT", "31"), OPTIONS);
  const result = await verify(text.replace("LIMIT", "30"), {
    ...OPTIONS,
    tasks: tasks.map(({ flux }) => flux),
  });
  expect(result.status).toBe("differs");
});

test.each([
  [
    "that a higher level hides, but for the first points",
    `${CPU}|stateCount(lambda: "load" > 5.0)|alert().info(lambda: "u" LIMIT).crit(lambda: "state_count" >= 3).stateChangesOnly()`,
    ["> 330", "> 330.33"],
  ],
  [
    "that counts at some hours of some days",
    `${CPU}|alert().crit(lambda: "u" LIMIT AND hour("time") >= 8 AND weekday("time") == 3)`,
    ["> 8.0", "> 7.999"],
  ],
  ["on the hour", `${CPU}|alert().crit(lambda: "u" > 8.0 AND hour("time") LIMIT)`, ["< 18", "<= 18"]],
  [
    "that matters only while an alert is on",
    `${CPU}|where(lambda: "u" LIMIT)|window().period(1m).every(1m)|max('u')|alert().crit(lambda: "max" > 20)`,
    ["> 0", ">= 0"],
  ],
  [
    "on a field whose growth is compared too",
    `${CPU}|derivative('u').as('rate')|alert().info(lambda: "rate" > 1.0).crit(lambda: "u" LIMIT)`,
    ["> 25.0", "> 24.999"],
  ],
  [
    "on a name that a union mixes",
    `var gpu = stream|from().measurement('gpu')
    stream|from().measurement('cpu')|union(gpu)|derivative('u').as('rate')|alert().info(lambda: "rate" LIMIT).crit(lambda: "u" > 25)`,
    ["< 0.0", "<= 0.0"],
  ],
  [
    "that resets what another field has set",
    `${CPU}|alert().crit(lambda: "errors" > 7).critReset(lambda: "u" LIMIT).stateChangesOnly()`,
    ["< 200.0", "< 199.999"],
  ],
  [
    "that only a round step meets",
    `var now = ${CPU}|window().period(1m).every(1m)|mean('u')
    now|shift(2m)|join(now).as('a', 'b')|alert().crit(lambda: abs("b.mean" - "a.mean") / "a.mean" * 100.0 LIMIT).stateChangesOnly()`,
    ["> 25", ">= 25"],
  ],
  ["on sigma", `${CPU}|alert().crit(lambda: sigma("u") LIMIT)`, ["> 1.25", "> 1.2501"]],
  ["on sigma, to the last digit", `${CPU}|alert().crit(lambda: sigma("u") LIMIT)`, ["> 1.25", ">= 1.25"]],
  [
    "in a query's WHERE",
    `batch|query('SELECT count(u) FROM telegraf.autogen.cpu WHERE u LIMIT').period(1m).every(1m)|influxDBOut().database('out')`,
    ["> 95.0", "> 95.001"],
  ],
  [
    "behind two from nodes",
    `stream|from().where(lambda: "env" == 'prod')|from().measurement('cpu')|alert().crit(lambda: "u" LIMIT).stateChangesOnly()`,
    ["> 95.0", "> 95.001"],
  ],
])("finds a changed threshold %s", async (_name, text, [own, changed]) => {
  const script = text.replace("LIMIT", own);
  const { tasks } = await convert(text.replace("LIMIT", changed), OPTIONS);
  expect((await verify(script, OPTIONS)).status).toBe("same");
  expect((await verify(script, { ...OPTIONS, tasks: tasks.map(({ flux }) => flux) })).status).toBe("differs");
});
