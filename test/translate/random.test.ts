import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";
import { randomScript } from "../../conformance/scripts/script.ts";

/** Seeds whose data meets a standing difference of docs/differences.md, which `verify` must then show. */
const STANDING = new Map([[1, "Kapacitor's union holds points back while an input is silent"]]);

async function replay(seed) {
  const script = randomScript(seed);
  const options = { dbrp: "telegraf.autogen" };
  const { verdict, tasks, diagnostics } = await convert(script, options);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return { verdict, ...(await verify(script, { ...options, tasks: tasks.map(({ flux }) => flux) })) };
}

test.each(Array.from({ length: 30 }, (_, seed) => seed).filter((seed) => !STANDING.has(seed)))(
  "random script %i converts and runs, and agrees with the model if it is exact",
  async (seed) => {
    const { verdict, difference } = await replay(seed);
    expect(verdict === "exact" ? difference : difference?.subject.match(/a run/)).toBeFalsy();
  },
);

test.each([...STANDING])("random script %i differs: %s", async (seed) => {
  expect((await replay(seed)).difference?.subject).toMatch(/^a point written/);
});

test("warns where Kapacitor repeats a result for a point that lacks the field", async () => {
  const { verdict, difference } = await replay(27);
  expect([verdict, difference?.subject]).toEqual(["approximate", "a point written to derived/autogen"]);
});
