/** A set of points that meets a threshold to the last digit must not blame a task for rounding. */
import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { pipelineOf } from "../../src/convert/front.ts";
import { EMPTY_ESTATE } from "../../src/estate/estate.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { Comparison } from "../../src/verify/comparison.ts";
import { START, trialOn } from "../../src/verify/data/trial.ts";

const text = `dbrp "a"."b"\nstream|from().measurement('cpu')|alert().crit(lambda: "u" > 90.0)`;
const source = { id: "hot", key: "hot", path: "hot.tick", text };
const script = { pipeline: pipelineOf(source, EMPTY_ESTATE, () => {}), id: "hot", timeZone: "UTC" };
const points = [{ bucket: "a/b", measurement: "cpu", tags: {}, fields: { u: 90 }, time: START }];

/** The model rounds the other way, and so alerts. */
const trial = trialOn({ ...script, referee: () => true }, points, 30n * SECOND);

async function partingOf(taskFrom, hangsOnRounding) {
  const { tasks } = await convert(taskFrom, { id: "hot" });
  const comparison = await Comparison.of(script, source, EMPTY_ESTATE, [tasks[0].flux]);
  return (await comparison.on({ ...trial, hangsOnRounding }, {})).parting?.subject;
}

test("such a set is left out where a fresh conversion answers as the task does", async () => {
  expect(await partingOf(text, false)).toBe("the event of cpu:nil");
  expect(await partingOf(text, true)).toBeUndefined();
});

test("it still counts against an edited task", async () => {
  const edited = text.replace(`crit(lambda: "u" >`, `warn(lambda: "u" >=`);
  expect(await partingOf(edited, true)).toBe("the level of cpu:nil");
});
