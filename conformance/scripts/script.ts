/** Valid TICKscripts made of random nodes, lambdas and groupings, each with data that drives it. */
import { randomData } from "./data.ts";
import { randomEnd } from "./ends.ts";
import { declared, type Draft } from "./flow.ts";
import { Random } from "./random.ts";
import { randomSource } from "./sources.ts";
import { withSteps } from "./steps.ts";
import { untidySource } from "./untidy-sources.ts";

/** From this seed on, scripts also have the rare steps. */
const FIRST_WIDE_SEED = 10_000;
/** From this one on, they read untidy data instead. From 30,000 on, they do both. */
const FIRST_UNTIDY_SEED = 20_000;
const isUntidy = (seed: number): boolean => seed >= FIRST_UNTIDY_SEED;
const isWide = (seed: number): boolean => seed >= FIRST_WIDE_SEED + (isUntidy(seed) ? FIRST_UNTIDY_SEED : 0);

/** It reads `telegraf.autogen`. */
export function randomScript(seed: number): string {
  const random = new Random(`script ${seed}`);
  let named = 0;
  const draft: Draft = {
    random,
    isWide: isWide(seed),
    vars: [],
    name: (stem) => `${stem}${++named}`,
  };
  const source = isUntidy(seed) ? untidySource(draft) : randomSource(draft);
  const trunk = withSteps(draft, source, random.between(draft.isWide ? 1 : 0, isUntidy(seed) ? 2 : 3));
  const shared = random.chance(0.2) && { ...trunk, chain: declared(draft, "shared", trunk.chain) };
  const flows = shared ? [shared, withSteps(draft, shared, random.between(1, 2))] : [trunk];
  const ends = flows.map((flow) => randomEnd(draft, flow));
  return `${[...draft.vars, ...ends].join("\n\n")}\n`;
}

/** Line protocol. An odd seed's has gaps and missing fields, and every third seed's has missing tags. */
export const dataFor = (seed: number): string =>
  randomData(new Random(`data ${seed}`), seed % 2 === 1, seed % 3 === 2, isUntidy(seed));
