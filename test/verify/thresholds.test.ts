/** Each task is made from a script whose threshold is a thousandth off, and replayed against the script itself. */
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
  ["a deadman", `${CPU}|deadman(LIMIT.0, 1m)`],
])("finds the threshold of %s moved by one", async (_name, text) => {
  const { tasks } = await convert(text.replace("LIMIT", "31"), OPTIONS);
  const result = await verify(text.replace("LIMIT", "30"), {
    ...OPTIONS,
    tasks: tasks.map(({ flux }) => flux),
  });
  expect(result.status).toBe("differs");
});
