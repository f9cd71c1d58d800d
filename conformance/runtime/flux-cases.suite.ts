/** Flux's own test cases, on the bundled runtime. Each must pass or be refused as unsupported. */
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { tell } from "../../cli/terminal/output.ts";
import { annotatedCsv, FluxError, loadFlux, runFlux, Store } from "../../src/runtime/index.ts";
import { outcomeOf, runtimeAnswer } from "../../test/runtime/answers.ts";
import { comparableTables } from "../../test/runtime/tables.ts";
import { fluxSourceFolder } from "../engines/build.ts";
import { type FluxCase, fluxCasesIn } from "./flux-cases.ts";
import { serverAnswer, useInfluxd } from "./server.ts";

const LEAST_SHARE = {
  universe: 0.85,
  "contrib/bonitoo-io/tickscript": 1,
  "contrib/tomhollingworth/events": 1,
  "influxdata/influxdb/monitor": 1,
};
/** As in Flux's `testing.diff`. */
const EPSILON = 1e-6;

interface Verdict {
  readonly outcome: "passed" | "refused" | "failed";
  readonly why?: string;
}

/** Like `testing.diff`, this sees rows only, so an empty table is the same as none. */
const linesOf = (csv: string, name: string): string[] =>
  comparableTables(csv)
    .filter(({ result }) => result === name)
    .flatMap(({ columns, rows }) => rows.map((row) => `${columns},${row}`));

function isClose(got = "", want = ""): boolean {
  const [left, right] = [got.split(","), want.split(",")];
  const same = (cell: string, other = "") =>
    cell === other || (cell && other && Math.abs(+cell - +other) <= EPSILON);
  return left.length === right.length && left.every((cell, at) => same(cell, right[at]));
}

async function judge({ program, error: expected }: FluxCase): Promise<Verdict> {
  try {
    const now = BigInt(Date.now()) * 1_000_000n;
    const { results, error } = runFlux(await loadFlux(program), { store: new Store(), now });
    if (error) throw error;
    if (expected) return { outcome: "failed", why: `no error like ${expected}` };
    const names = results.map(({ name }) => name).filter((name) => name === "got" || name === "want");
    if (!isDeepStrictEqual(names.sort(), ["got", "want"]))
      return { outcome: "failed", why: "nothing to compare" };
    const csv = annotatedCsv(results);
    const [got, want] = [linesOf(csv, "got"), linesOf(csv, "want")];
    const at = (got.length > want.length ? got : want).findIndex(
      (_, index) => !isClose(got[index], want[index]),
    );
    return at < 0 ? { outcome: "passed" } : { outcome: "failed", why: `got ${got[at]}, want ${want[at]}` };
  } catch (error) {
    if (!(error instanceof FluxError)) throw error;
    if (error.kind === "unsupported") return { outcome: "refused", why: error.message };
    // A case that expects a place in its message counts lines of its own file, so only the words are compared.
    const words = expected && new RegExp(expected.source.replace(/^.*@\d+:\d+-\d+:\d+: /, ""));
    return words?.test(error.message) ? { outcome: "passed" } : { outcome: "failed", why: error.message };
  }
}

const server = useInfluxd();

/** Some cases need features that InfluxDB 2.7 has switched off. To fail those as the server does is right. */
async function failsAlike({ program }: FluxCase): Promise<boolean> {
  const answer = await serverAnswer(await server().newOrganization(), program);
  return isDeepStrictEqual(outcomeOf(answer), outcomeOf(await runtimeAnswer(new Store(), program)));
}

test.each(Object.entries(LEAST_SHARE))("%s", async (path, share) => {
  const found: Record<"passed" | "refused" | "alike" | "wrong", string[]> = {
    passed: [],
    refused: [],
    alike: [],
    wrong: [],
  };
  const cases = fluxCasesIn(join(fluxSourceFolder(), "stdlib", path));
  for (const each of cases) {
    const { outcome, why } = await judge(each);
    // A case that expects an error is about its words, which the comparison with the server leaves out.
    const verdict =
      outcome !== "failed" ? outcome : !each.error && (await failsAlike(each)) ? "alike" : "wrong";
    found[verdict].push(`${each.name}: ${why}`);
  }
  tell(
    `${path}: ${found.passed.length} of ${cases.length} pass, ${found.refused.length} are refused, ${found.alike.length} fail as on the server`,
  );
  for (const verdict of ["refused", "alike", "wrong"] as const)
    for (const line of found[verdict]) tell(`  ${verdict} ${line}`);
  expect(found.wrong).toEqual([]);
  expect(found.passed.length / cases.length).toBeGreaterThanOrEqual(share);
});
