import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";
import { randomScript } from "../../conformance/scripts/script.ts";

test.each(Array.from({ length: 30 }, (_, seed) => seed))(
  "random script %i converts and runs, and agrees with the model if it is exact",
  { timeout: 60_000 },
  async (seed) => {
    const script = randomScript(seed);
    const options = { dbrp: "telegraf.autogen" };
    const { verdict, tasks, diagnostics } = await convert(script, options);
    expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    const { difference } = await verify(script, { ...options, tasks: tasks.map(({ flux }) => flux) });
    expect(verdict === "exact" ? difference : difference?.subject.match(/a run/)).toBeFalsy();
  },
);
