import { expect, test } from "vitest";
import { verify } from "../../cli/library/index.ts";
import { dataFor, randomScript } from "../../conformance/scripts/script.ts";

const COUNT = 30;

/** Its own data drives a script that made-up data leaves quiet. */
async function replay(seed) {
  const [script, options] = [randomScript(seed), { dbrp: "telegraf.autogen" }];
  const result = await verify(script, options);
  return result.status === "quiet" ? verify(script, { ...options, data: dataFor(seed) }) : result;
}

/** These do nothing on either data, so they would compare nothing. */
const IDLE = [4, 16, 17];

const SEEDS = Array.from({ length: COUNT + IDLE.length }, (_, seed) => seed).filter(
  (seed) => !IDLE.includes(seed),
);

test.each(SEEDS)("random script %i does something, and any difference is accounted for", async (seed) => {
  const { status, difference, events, points } = await replay(seed);
  expect(status, JSON.stringify(difference)).toMatch(/^(same|explained)$/);
  if (status === "same") expect(events + points).toBeGreaterThan(0);
});
