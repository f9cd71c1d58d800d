import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROJECT, tick2flux } from "../cli/command-line.ts";

const read = (path) => readFileSync(join(PROJECT, path), "utf8");

test("the samples' tasks are fresh, and do what their scripts do", () => {
  const { status, stdout, stderr } = tick2flux([
    "check",
    "samples/kapacitor",
    "--out",
    "samples/flux",
    "--verify",
  ]);
  expect(status, stdout + stderr).toBe(0);
});

test("the README shows a sample and its task as they are", () => {
  const [script, task] = [...read("README.md").matchAll(/^```(?:js|flux)\n([^]*?)^```/gm)].map(
    ([, code]) => code,
  );
  const ownCode = read("samples/flux/tasks/cpu_busy.flux")
    .replace(/^[^]*?(?=^option task)/m, "")
    .replace(/\/\/ ---- Helpers[^]*\/\/ ---- The pipeline.*/, "// …the helpers…");
  expect(script).toBe(read("samples/kapacitor/tasks/cpu_busy.tick"));
  expect(task).toBe(ownCode);
});
