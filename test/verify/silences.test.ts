/** Faults that show only where points are missing, or only in what a task remembers. */
import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";

const OPTIONS = { dbrp: "telegraf.autogen" };
const CPU = "stream|from().measurement('cpu').groupBy('host')";
const WRITE = "|influxDBOut().database('out')";
const query = (select, measurement, period) =>
  `batch|query('SELECT ${select} FROM telegraf.autogen.${measurement}').period(${period}).every(3m).align()`;

async function differenceAfter(script, change) {
  expect((await verify(script, OPTIONS)).status).toBe("same");
  const { status, difference } = await verify(script, { ...OPTIONS, tasks: [await change()] });
  expect(status).toBe("differs");
  return difference;
}

const taskOf = async (script) => (await convert(script, OPTIONS)).tasks[0].flux;
const edited = (script, before, after) => async () => (await taskOf(script)).replaceAll(before, after);
const forgetful = (script, node) => edited(script, `(node: "${node}"`, '(node: "${string(v: now())}"');

test.each([
  ["an interpolation", `${query("mean(u)", "cpu", "PERIOD")}.groupBy(time(1m), 'host').fill('linear')`],
  ["a derivative", `${query("derivative(mean(u))", "cpu", "PERIOD")}.groupBy(time(1m), 'host')`],
  [
    "an outer join",
    `var web = ${query("max(u)", "web", "3m")}\n${query("last(u)", "cpu", "PERIOD")}|join(web).as('a', 'b').fill(0.0)`,
  ],
])("a short gap shows the longer period of %s", async (_name, text) => {
  const [script, longer] = ["3m", "4m"].map((period) => text.replace("PERIOD", period) + WRITE);
  expect((await differenceAfter(script, () => taskOf(longer))).subject).toBe(
    "a point written to out/autogen",
  );
});

test("another measurement goes on in a silence, so a deadman that reads it is found", async () => {
  const script = `${CPU}|deadman(0.0, 1m)`;
  const difference = await differenceAfter(script, edited(script, 'r._measurement == "cpu"', "true"));
  expect(difference.kapacitor).toContain("CRITICAL");
});

test.each([
  ["derivative1", `stream|from().measurement('cpu')|derivative('procs').nonNegative()${WRITE}`],
  ["barrier1", `${CPU}|barrier().idle(30s).delete(TRUE)|stateCount(lambda: "u" >= 0)${WRITE}`],
])(
  "the same values on both sides of a long silence show that %s has lost its state",
  async (node, script) => {
    expect((await differenceAfter(script, forgetful(script, node))).subject).toBe(
      "a point written to out/autogen",
    );
  },
);

test("finds a wrong previous level in what a handler is sent", async () => {
  const script = `${CPU}|alert().crit(lambda: "u" > 10).flapping(0.25, 0.5).history(7).post('http://a.invalid/')`;
  expect(await differenceAfter(script, forgetful(script, "alert1/sent"))).toMatchObject({
    subject: expect.stringContaining("the previous level of"),
    kapacitor: "CRITICAL",
    task: "OK",
  });
});

test("does not compare the previous level of an id that groups share", async () => {
  const script = `${CPU}|alert().id('all').crit(lambda: "u" > 10).post('http://a.invalid/')`;
  const data = ["a", "b"].map((host, nth) => `cpu,host=${host} u=20 ${1_767_571_200 + 60 * nth}`).join("\n");
  const task = await edited(script, "previousLevel: LEVELS[r._before]", 'previousLevel: "INFO"')();
  expect(await verify(script, { ...OPTIONS, data, tasks: [task] })).toMatchObject({
    status: "same",
    events: 2,
  });
  const alone = await verify(script, { ...OPTIONS, data: data.replace("host=b", "host=a"), tasks: [task] });
  expect(alone.difference).toMatchObject({ kapacitor: "OK", task: "INFO" });
});
