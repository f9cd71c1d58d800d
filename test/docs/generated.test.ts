import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diagnosticKinds } from "../../scripts/docs/diagnostics.ts";
import { PAGES } from "../../scripts/docs/pages.ts";

test.each(Object.keys(PAGES))("%s is fresh", async (path) => {
  const committed = readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
  expect(committed, "Run `npm run docs`.").toBe(await PAGES[path]());
});

test("every diagnostic has a code of its own, in kebab case", async () => {
  const codes = (await diagnosticKinds()).map(({ code }) => code);
  expect(codes).toContain("converter-fault");
  expect(codes.filter((code, index) => codes.indexOf(code) !== index)).toEqual([]);
  expect(codes.filter((code) => !/^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(code))).toEqual([]);
});
