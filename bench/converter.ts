/** The built command: its start, how it grows with the estate, and its pace beside Kapacitor's. */
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { enginePath, isBuilt } from "../conformance/engines/build.ts";
import { CASES, pathOf } from "../test/cases/case.ts";
import { type Benchmark, compared, median, timed } from "./measure.ts";

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const BIN = inProject("bin/tick2flux.js");
const SAMPLE = inProject("samples/kapacitor/tasks/cpu_high.tick");
const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

/** These slow every start of Node, which would flatter the cold start. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

/** An estate may have scripts that fail, which is exit code 1. */
function node(...args: string[]): string {
  const options = { env: ENVIRONMENT, encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  const { status, stderr } = spawnSync(process.execPath, args, options);
  if (status !== 0 && status !== 1) throw new Error(stderr.slice(-1000));
  return stderr;
}

/** The cases that need no vars file, over and over under new names. */
function estateOf(size: number, folder: string): string {
  const scripts = CASES.filter((name) => !existsSync(pathOf(name, ".vars.json"))).map((name) =>
    readFileSync(pathOf(name, ".tick")),
  );
  const estate = join(folder, `tick${size}`);
  mkdirSync(estate);
  for (let index = 0; index < size; index++)
    writeFileSync(join(estate, `script${index}.tick`), scripts[index % scripts.length]!);
  return estate;
}

async function converting(
  estate: string,
  folder: string,
  repeats = 1,
): Promise<{ time: number; peak: number }> {
  let log = "";
  const time = await timed(() => {
    const out = mkdtempSync(join(folder, "flux"));
    log = node("--import", REPORT_PEAK, BIN, "convert", estate, "--out", out, "--dbrp", "a.b");
  }, repeats);
  return { time, peak: Number(/peak (\d+)\s*$/.exec(log)?.[1]) / 1024 };
}

/** Kapacitor's mean time for a script that it accepts, times the number of scripts. */
function definingTime(estate: string): number {
  const paths = readdirSync(estate, { recursive: true, encoding: "utf8" }).filter((path) =>
    path.endsWith(".tick"),
  );
  const times = paths.flatMap((path) => {
    const input = JSON.stringify({
      name: "script",
      dbrp: "a/b",
      script: readFileSync(join(estate, path), "utf8"),
    });
    const { stdout } = spawnSync(enginePath("replay"), ["define"], { input, encoding: "utf8" });
    return (JSON.parse(stdout || "{}") as { microseconds?: number }).microseconds ?? [];
  });
  return (times.reduce((sum, time) => sum + time, 0) / times.length / 1000) * paths.length;
}

const benchmark: Benchmark = async function* () {
  // In turns, since a machine's pace drifts.
  const cold: number[] = [];
  const bare: number[] = [];
  while (cold.length < 15) {
    cold.push(await timed(() => node(BIN, "convert", SAMPLE)));
    bare.push(await timed(() => node("-e", "0")));
  }
  yield {
    name: "one script from a cold start, against `node -e 0`",
    ...compared(median(cold), median(bare)),
    atMost: 12,
  };

  const folder = mkdtempSync(join(tmpdir(), "tick2flux-"));
  try {
    const [small, large] = [
      await converting(estateOf(300, folder), folder, 3),
      await converting(estateOf(3000, folder), folder),
    ];
    yield { name: "3,000 scripts, against 300", ...compared(large.time, small.time), atMost: 11 };
    yield { name: "memory for 3,000 scripts, against 1 GB", ...compared(large.peak, 953, "MiB"), atMost: 1 };

    const estate = process.env.ESTATE;
    const name = "an estate, against Kapacitor's own parsing and checking";
    if (!estate) yield { name, skipped: "ESTATE names no folder of real scripts" };
    else if (!isBuilt("replay")) yield { name, skipped: "`npm run conformance` builds Kapacitor" };
    else
      yield {
        name,
        ...compared((await converting(estate, folder, 3)).time, definingTime(estate)),
        atMost: 3,
      };
  } finally {
    rmSync(folder, { recursive: true });
  }
};
export default benchmark;
