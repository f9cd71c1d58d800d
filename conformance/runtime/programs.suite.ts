/** The recordings that test/runtime/programs.test.ts relies on are what the real server answers. */
import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { BUCKET, outcomeOf } from "../../test/runtime/answers.ts";
import { DATA, PROGRAMS, type RecordedRun } from "../../test/runtime/programs.ts";
import { startReceiver } from "../support/receiver.ts";
import { RECORDING } from "../support/recording-mode.ts";
import { serverAnswer, useInfluxd } from "./server.ts";

const server = useInfluxd();

test.each(PROGRAMS)("$name", async ({ runs, recording }) => {
  const receiver = await startReceiver();
  onTestFinished(() => receiver.stop());
  const organization = await server().newOrganization();
  await organization.createBuckets([BUCKET]);
  await organization.putSecrets({ url: receiver.url });
  await organization.write(BUCKET, DATA);
  const found: RecordedRun[] = [];
  for (const flux of runs) {
    const answer = await serverAnswer(organization, flux);
    // A slip in a program must not be recorded as the right answer.
    expect
      .soft("error" in answer, `${flux}\n${JSON.stringify(answer).slice(0, 300)}`)
      .toBe(flux.includes("// Fails:"));
    const sent = receiver.requests.splice(0).map(({ method, path, body }) => `${method} ${path} ${body}`);
    found.push({ outcome: outcomeOf(answer), sent: sent.sort() });
  }
  if (RECORDING) writeFileSync(recording, `${JSON.stringify(found, undefined, 1)}\n`);
  else expect(found).toEqual(JSON.parse(readFileSync(recording, "utf8")));
});
