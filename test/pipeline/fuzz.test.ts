import fc from "fast-check";
import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { isValidFlux } from "../../src/flux/check.ts";
import { LineProtocolError, readLineProtocol } from "../../src/runtime/index.ts";
import { CASES, readCase } from "../cases/case.ts";

/** `FUZZ_RUNS=20000 FUZZ_SEED=1 npx vitest run fuzz` looks for longer. */
const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 300), seed: Number(process.env.FUZZ_SEED ?? 0) };
const cases = CASES.map(readCase);
const wordsOf = (text: string) => text.match(/\w+|\s+|[^]/g) ?? [];
const WORDS = [
  ...new Set(cases.flatMap(({ script }) => wordsOf(script))),
  "\\",
  "${",
  "é",
  "\0",
  "0",
  "-1",
  "9999999999999999999",
  "0s",
  "1000w",
];

const mutated = (texts: string[]) =>
  fc
    .tuple(
      fc.constantFrom(...texts),
      fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom("", ...WORDS)), { minLength: 1, maxLength: 2 }),
    )
    .map(([text, edits]) => {
      const words = wordsOf(text);
      for (const [place, removed, word] of edits) words.splice(place % words.length, removed, word);
      return words.join("");
    });

test(
  "a mutated script converts to valid Flux, or is refused for a cause of its own",
  { timeout: RUNS.numRuns * 200 },
  async () => {
    const scripts = cases.map(({ script }) => script.replace(/^\/\/.*\n/, "").replace(/\n\s+/g, " "));
    await fc.assert(
      fc.asyncProperty(mutated(scripts), async (script) => {
        const { diagnostics, tasks } = await convert(script, { dbrp: "telegraf.autogen" });
        expect(diagnostics.filter(({ code }) => code === "converter-fault")).toEqual([]);
        // The converter checks only outlines, so this also holds the library's signatures to the truth.
        expect(tasks.filter(({ flux }) => !isValidFlux(flux))).toEqual([]);
      }),
      { ...RUNS, endOnFailure: true },
    );
  },
);

test("mutated line protocol is read, or is refused with its place", { timeout: RUNS.numRuns * 200 }, () => {
  fc.assert(
    fc.property(mutated(cases.map(({ data }) => data.split("\n").slice(5, 12).join("\n"))), (text) => {
      try {
        for (const { time } of readLineProtocol(text, { bucket: "b" })) expect(typeof time).toBe("bigint");
      } catch (error) {
        expect(error).toBeInstanceOf(LineProtocolError);
      }
    }),
    RUNS,
  );
});
