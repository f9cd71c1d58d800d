import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readLineProtocol, type Request, Store } from "../../src/runtime/index.ts";
import { BUCKET, outcomeOf, runtimeAnswer } from "./answers.ts";
import { DATA, PROGRAMS, type RecordedRun } from "./programs.ts";

const described = (request: Request): string =>
  request.protocol === "http"
    ? `${request.method} ${new URL(request.url).pathname} ${request.body}`
    : request.protocol;

test.each(PROGRAMS)("$name answers as InfluxDB did", async ({ runs, recording }) => {
  const recorded = JSON.parse(readFileSync(recording, "utf8")) as RecordedRun[];
  expect(recorded).toHaveLength(runs.length);
  const store = new Store();
  store.write(readLineProtocol(DATA, { bucket: BUCKET }));
  for (const [index, flux] of runs.entries()) {
    const sent: Request[] = [];
    const answer = await runtimeAnswer(store, flux, sent);
    const found: RecordedRun = { outcome: outcomeOf(answer), sent: sent.map(described).sort() };
    expect.soft(found, `run ${index + 1} ${"error" in answer ? answer.error : ""}`).toEqual(recorded[index]);
  }
});
