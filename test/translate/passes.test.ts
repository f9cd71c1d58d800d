// That a pass keeps the behaviour is for the cases to show. These show that it applies.
import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";

const CPU = "stream|from().measurement('cpu').groupBy('host')";

async function pipelineOf(script) {
  const { tasks } = await convert(script, { dbrp: "a.b" });
  return tasks[0].flux.split("// ---- The pipeline").at(-1);
}

test("storage picks out the numbers for a mean", async () => {
  const flux = await pipelineOf(
    `${CPU}|window().period(1m).every(1m)|mean('usage')|influxDBOut().database('o')`,
  );
  expect(flux).toContain("r._value >= 0.0 or r._value < 0.0");
  expect(flux).not.toContain("isNumber");
});

test("three thresholds test the field's type once", async () => {
  const levels = `.info(lambda: "usage" > 50).warn(lambda: "usage" > 70).crit(lambda: "usage" > 90)`;
  expect((await pipelineOf(`${CPU}|alert()${levels}`)).match(/isNumber\(/g)).toHaveLength(1);
});

test("a threshold reads only the groups that may cause an event", async () => {
  expect(await pipelineOf(`${CPU}|alert().crit(lambda: "usage" > 90)`)).toContain("r.host =~ from1Active");
});
