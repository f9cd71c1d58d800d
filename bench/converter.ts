/** The built command: its start, and how it grows with the estate. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CASES, pathOf } from "../test/cases/case.ts";
import { type Benchmark, compared, timed } from "./measure.ts";

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const BIN = inProject("bin/tick2flux.js");
const SAMPLE = inProject("samples/kapacitor/tasks/cpu_high.tick");
const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

function node(...args: string[]): string {
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(stderr.slice(-1000));
  return stderr;
}

/** The cases that need no vars file, over and over under new names. */
async function estateOf(size: number, folder: string): Promise<{ time: number; peak: number }> {
  const scripts = CASES.filter((name) => !existsSync(pathOf(name, ".vars.json"))).map((name) =>
    readFileSync(pathOf(name, ".tick")),
  );
  const [input, output] = [join(folder, `tick${size}`), join(folder, `flux${size}`)];
  mkdirSync(input);
  for (let index = 0; index < size; index++)
    writeFileSync(join(input, `script${index}.tick`), scripts[index % scripts.length]!);
  let log = "";
  const time = await timed(
    () => (log = node("--import", REPORT_PEAK, BIN, "convert", input, "--out", output, "--dbrp", "a.b")),
  );
  return { time, peak: Number(/peak (\d+)\s*$/.exec(log)?.[1]) / 1024 };
}

const benchmark: Benchmark = async function* () {
  const cold = await timed(() => node(BIN, "convert", SAMPLE), 9);
  const bare = await timed(() => node("-e", "0"), 9);
  yield { name: "one script from a cold start, against `node -e 0`", ...compared(cold, bare), atMost: 10 };

  const folder = mkdtempSync(join(tmpdir(), "tick2flux-"));
  try {
    const [small, large] = [await estateOf(300, folder), await estateOf(3000, folder)];
    yield { name: "3,000 scripts, against 300", ...compared(large.time, small.time), atMost: 11 };
    yield { name: "memory for 3,000 scripts, against 1 GB", ...compared(large.peak, 953, "MiB"), atMost: 1 };
  } finally {
    rmSync(folder, { recursive: true });
  }
};
export default benchmark;
