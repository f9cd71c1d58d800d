import { expect, test } from "vitest";
import { verify } from "../../cli/library/index.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { MINUTE, weatherOf } from "../../src/verify/weather.ts";

const COPY = `dbrp "telegraf"."autogen"
stream|from().measurement('cpu')|influxDBOut().database('copy').retentionPolicy('autogen')`;

const copying = (lookBack, more = "") => `import "http"
option task = {name: "copy", every: 1m, offset: 15s}
${more}
from(bucket: "telegraf/autogen")
    |> range(start: -${lookBack})
    |> filter(fn: (r) => r._measurement == "cpu")
    |> to(bucket: "copy/autogen")`;

const statusOf = async (weather, task) => (await verify(COPY, { weather, tasks: [task] })).status;

test.each(["restart", "stumble", "late"])("%s costs points unless a task looks back", async (weather) => {
  expect(await statusOf("calm", copying("1m"))).toBe("same");
  expect(await statusOf(weather, copying("1m"))).toBe("differs");
  expect(await statusOf(weather, copying("10m"))).toBe("same");
});

test.each([
  ["flaky", "once", undefined],
  ["restart", "once", undefined],
])("%s shows a request that is never made up for", async (weather, kapacitor, task) => {
  const sending = 'status = http.post(url: "http://pager.invalid/key", data: bytes(v: string(v: now())))';
  const { difference } = await verify(COPY, { weather, tasks: [copying("10m", sending)] });
  expect(difference).toMatchObject({
    subject: "a request to pager.invalid",
    kapacitor: expect.stringContaining(kapacitor),
    task,
  });
});

test("stumble loses one run, repeats one and swaps two", () => {
  const stretch = { start: 0n, end: 20n * MINUTE, until: 20n * MINUTE, interval: MINUTE };
  const due = Array.from({ length: 12 }, (_, index) => BigInt(index + 1) * MINUTE).map((now) => ({
    now,
    clock: now + 15n * SECOND,
    program: 0,
  }));
  const minutes = weatherOf("stumble", stretch, []).runs!(due).map(({ now }) => Number(now / MINUTE));
  expect(minutes).toEqual([1, 2, 3, 5, 6, 7, 7, 8, 9, 11, 10, 12]);
});

test("late points say nothing about an alert on a window", async () => {
  const script = `dbrp "telegraf"."autogen"
stream|from().measurement('cpu')|window().period(1m).every(1m)|mean('usage')|alert().crit(lambda: "mean" > 9.0)`;
  expect(await verify(script, { weather: "late" })).toMatchObject({
    status: "skipped",
    reason: expect.stringContaining("needs an offset"),
  });
});

const PAGING = `dbrp "telegraf"."autogen"
stream|from().measurement('cpu').groupBy('host')|alert().crit(lambda: "u" > 90.0).stateChangesOnly().post('http://pager.invalid/')`;

test.each([
  ["restart", "couriers"],
  ["stumble", "inline"],
  ["late", "inline"],
  ["flaky", "couriers"],
])("a converted alert is the same in %s, delivered by %s", async (weather, delivery) => {
  expect(await verify(PAGING, { weather, delivery })).toMatchObject({ status: "same" });
});
