/** `npm run bench [-- NAME…]` prints every figure, and exits with 1 if one misses its goal. */
import { cpus } from "node:os";
import type { Benchmark, Figure } from "./measure.ts";

const BENCHMARKS: Record<string, () => Promise<{ default: Benchmark }>> = {
  converter: () => import("./converter.ts"),
  tasks: () => import("./tasks.ts"),
  estate: () => import("./estate.ts"),
  age: () => import("./age.ts"),
  estimate: () => import("./estimate.ts"),
  verify: () => import("./verify.ts"),
  mutants: () => import("./mutants.ts"),
  runtime: () => import("./runtime.ts"),
  relay: () => import("./relay.ts"),
};

function describe({ name, ratio, detail, atMost = Infinity, atLeast = 0 }: Figure): string {
  const goal = atMost < Infinity ? `at most ${atMost}` : atLeast > 0 ? `at least ${atLeast}` : undefined;
  const met = ratio <= atMost && ratio >= atLeast;
  if (!met) process.exitCode = 1;
  const outcome = goal ? `; goal ${goal}: ${met ? "met" : "MISSED"}` : "";
  return `${ratio.toFixed(2).padStart(8)}×  ${name} (${detail})${outcome}`;
}

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
for (const [name, load] of Object.entries(BENCHMARKS)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  console.log(`\n${name}`);
  for await (const figure of (await load()).default()) {
    console.log("skipped" in figure ? `  skipped  ${figure.name}: ${figure.skipped}` : describe(figure));
  }
}
