import { expect, test } from "vitest";
import { CASES, converted, onRuntime, partingOf, readCase, recordedIn } from "./case.ts";

test.each(CASES)(
  "%s: its tasks do what Kapacitor did, or say that they do not",
  { timeout: 60_000 },
  async (name) => {
    const subject = readCase(name);
    const { verdict, tasks, diagnostics } = await converted(subject);
    if (diagnostics.some(({ code }) => code === "holt-winters")) return expect(verdict).toBe("approximate");
    expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    expect(partingOf(subject, recordedIn(subject), await onRuntime(subject, tasks))).toBeUndefined();
  },
);
