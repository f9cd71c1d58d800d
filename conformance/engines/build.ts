/** Builds the real engines from their published Go modules, into a cache outside the checkout. */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CommandError } from "../../cli/errors.ts";

/** Two modules, since kapacitord needs older libraries than influxd is released with. */
const ENGINES = {
  influxd: { module: "influxdb", main: "github.com/influxdata/influxdb/v2/cmd/influxd" },
  kapacitord: { module: "kapacitor", main: "github.com/influxdata/kapacitor/cmd/kapacitord" },
  replay: { module: "kapacitor", main: "./replay" },
};
export type Engine = keyof typeof ENGINES;

const TOOLS = [
  { command: "go", versionFlag: "version", name: "Go 1.25 or later (https://go.dev/dl/)" },
  { command: "cargo", versionFlag: "--version", name: "Rust's cargo (https://rustup.rs/)" },
  { command: "pkg-config", versionFlag: "--version", name: "pkg-config" },
  { command: "cc", versionFlag: "--version", name: "a C compiler" },
];
const FLUX_MODULE = "github.com/influxdata/flux";
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tick2flux", "engines");

const moduleFolder = (module: string): string => fileURLToPath(new URL(module, import.meta.url));

/** The name holds a checksum of the sources, so an engine is built again when they change. */
export function enginePath(engine: Engine): string {
  const { module, main } = ENGINES[engine];
  const folder = moduleFolder(module);
  const ownFiles = main.startsWith("./") ? readdirSync(join(folder, main)).sort() : [];
  const hash = createHash("sha256");
  for (const file of ["go.mod", ...ownFiles.map((name) => join(main, name))]) {
    hash.update(readFileSync(join(folder, file)));
  }
  return join(CACHE, `${engine}-${hash.digest("hex").slice(0, 12)}`);
}

export const isBuilt = (engine: Engine): boolean => existsSync(enginePath(engine));

function run(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv = {}): string {
  const { status, stdout } = spawnSync(command, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  });
  if (status !== 0) throw new CommandError(`\`${command} ${args.join(" ")}\` failed in ${cwd}.`);
  return stdout;
}

/** The source of the Flux that both engines run, in Go's module cache. */
export function fluxSourceFolder(): string {
  const answer = run("go", ["mod", "download", "-json", FLUX_MODULE], moduleFolder("influxdb"));
  return (JSON.parse(answer) as { Dir: string }).Dir;
}

function requireTools(): void {
  const missing = TOOLS.filter(({ command, versionFlag }) => spawnSync(command, [versionFlag]).status !== 0);
  if (missing.length === 0) return;
  throw new CommandError(
    `Building the real engines needs ${missing.map(({ name }) => name).join(", and ")}.`,
    {
      hint: "Install what is missing and run this again. `npm test` needs only Node.",
    },
  );
}

/** Flux's parser is a Rust library, which Go finds through pkg-config. */
function buildLibflux(): void {
  const source = join(fluxSourceFolder(), "libflux");
  const target = join(CACHE, "libflux");
  // It denies warnings, and newer compilers have more of them.
  const lenient = { RUSTFLAGS: "--cap-lints allow" };
  const manifest = ["--manifest-path", join(source, "Cargo.toml"), "--target-dir", target];
  run("cargo", ["build", "--quiet", "--release", "--locked", "-p", "flux", ...manifest], CACHE, lenient);
  const description = [
    "Name: flux",
    "Description: libflux",
    "Version: 0",
    `Cflags: "-I${join(source, "include")}"`,
    `Libs: "${join(target, "release", "libflux.a")}" -ldl -lm -lpthread`,
  ];
  writeFileSync(join(CACHE, "flux.pc"), `${description.join("\n")}\n`);
}

export function buildEngines(): void {
  const wanted = (Object.keys(ENGINES) as Engine[]).filter((engine) => !isBuilt(engine));
  if (wanted.length === 0) return;
  requireTools();
  console.error(`Building ${wanted.join(", ")} in ${CACHE}. The first build takes several minutes.`);
  mkdirSync(CACHE, { recursive: true });
  buildLibflux();
  for (const engine of wanted) {
    const { module, main } = ENGINES[engine];
    const draft = `${enginePath(engine)}.${process.pid}`;
    const flags = ["-buildvcs=false", "-tags", "sqlite_foreign_keys,sqlite_json", "-o", draft];
    run("go", ["build", ...flags, main], moduleFolder(module), { PKG_CONFIG_PATH: CACHE });
    renameSync(draft, enginePath(engine));
  }
}
