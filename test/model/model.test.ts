import { expect, test } from "vitest";
import { CASES, onModel, partingOf, readCase, recordedIn } from "../cases/case.ts";

test.each(CASES)("%s: the model gives Kapacitor's answer", (name) => {
  const subject = readCase(name);
  expect(partingOf(subject, recordedIn(subject), onModel(subject))).toBeUndefined();
});
