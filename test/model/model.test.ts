import { expect, test } from "vitest";
import { replay } from "../../src/model/index.ts";
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import { CASES, partingOf, readCase, recordedIn } from "../cases/case.ts";

test.each(CASES)("%s: the model gives Kapacitor's answer", (name) => {
  const subject = readCase(name);
  const { script, vars, id, points } = subject;
  const pipeline = buildPipeline(
    script,
    { vars, dbrps: [{ database: "telegraf", retentionPolicy: "autogen" }] },
    () => {},
  );
  const [outcome] = replay([{ pipeline, id, timeZone: "UTC" }], points, subject);
  expect(partingOf(subject, recordedIn(subject), outcome)).toBeUndefined();
});
