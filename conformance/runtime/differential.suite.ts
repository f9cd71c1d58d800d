/** Generated pipelines, on both engines. `TICK2FLUX_SEED` gives other data and other pipelines. */
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { tell } from "../../cli/terminal/output.ts";
import { readLineProtocol, Store } from "../../src/runtime/index.ts";
import { type Answer, BUCKET, outcomeOf, runtimeAnswer } from "../../test/runtime/answers.ts";
import { lines, pipelines } from "./pipelines.ts";
import { serverAnswer, useInfluxd } from "./server.ts";

const SEED = Number(process.env.TICK2FLUX_SEED ?? 1);
const COUNT = 400;

const server = useInfluxd();

function linesOf(answer: Answer): string[] {
  const outcome = outcomeOf(answer);
  if (typeof outcome === "string") return [JSON.stringify(answer)];
  return outcome.flatMap(({ columns, rows }) => [columns, ...rows]);
}

function difference(real: Answer, ours: Answer): string {
  const [theirs, mine] = [linesOf(real), linesOf(ours)];
  const at = (theirs.length > mine.length ? theirs : mine).findIndex(
    (_, index) => theirs[index] !== mine[index],
  );
  return `line ${at + 1}\n  server:  ${theirs[at]}\n  runtime: ${mine[at]}`;
}

test(`${COUNT} pipelines of seed ${SEED}`, async () => {
  const organization = await server().newOrganization();
  await organization.createBuckets([BUCKET]);
  await organization.write(BUCKET, lines(SEED));
  const store = new Store();
  store.write(readLineProtocol(lines(SEED), { bucket: BUCKET }));

  const disagreements: string[] = [];
  let [failed, refused] = [0, 0];
  for (const flux of pipelines(SEED, COUNT)) {
    const [real, ours] = [await serverAnswer(organization, flux), await runtimeAnswer(store, flux)];
    if ("refusal" in ours) refused++;
    else if (!isDeepStrictEqual(outcomeOf(ours), outcomeOf(real)))
      disagreements.push(`${flux}\n${difference(real, ours)}`);
    else if ("error" in real) failed++;
  }
  tell(
    `Of ${COUNT} pipelines, ${disagreements.length} disagree, ${refused} are refused and ${failed} fail on both.`,
  );
  for (const each of disagreements) tell(each);
  expect(disagreements.length).toBe(0);
  // Agreement on errors alone would say little.
  expect(failed + refused).toBeLessThan(COUNT / 4);
});
