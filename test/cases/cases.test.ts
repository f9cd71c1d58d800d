import { expect, test } from "vitest";
import { CASES, converted, onRuntime, partingOf, readCase, recordedIn } from "./case.ts";

test.each(CASES)("%s does what Kapacitor did, and claims", async (name) => {
  const subject = readCase(name);
  const { verdict, tasks, diagnostics } = await converted(subject);
  const codes = [...new Set(diagnostics.map(({ code }) => code))].sort();
  expect([verdict, ...codes].join(" ")).toMatchSnapshot();
  if (codes.includes("holt-winters")) return expect(verdict).toBe("approximate");
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  expect(partingOf(subject, recordedIn(subject), await onRuntime(subject, tasks))).toBeUndefined();
});
