import { expect, test } from "vitest";
import * as library from "../../dist/index.js";

test("exports convert and verify, and nothing else", () => {
  expect(Object.keys(library).sort()).toEqual(["convert", "verify"]);
});

test("gives a fault in the script as a diagnostic, and rejects an option that is not valid", async () => {
  const result = await library.convert("stream|frm()", { dbrp: "a.b" });
  expect(Object.keys(result).sort()).toEqual(["couriers", "diagnostics", "requires", "tasks", "verdict"]);
  expect(result).toMatchObject({
    verdict: "failed",
    diagnostics: [{ code: "unknown-name", line: 1, column: 8 }],
  });
  await expect(library.convert("stream|from()", { every: "soon" })).rejects.toThrow(TypeError);
});
