// Runs the generators in scripts/generate/, then bundles the command into dist/.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

for (const name of readdirSync("scripts/generate").sort()) {
  await import(`./generate/${name}`);
}

/** Loading their many small files would slow every start. */
const BUNDLED = ["ohm-js", "zod"];
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: { main: "cli/main.ts", worker: "cli/workers/worker.ts", index: "cli/library/index.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  logLevel: "warning",
});

const declarations = "export declare const convert: Convert;\nexport declare const verify: Verify;\n";
writeFileSync("dist/index.d.ts", `${readFileSync("cli/library/types.ts", "utf8")}\n${declarations}`);
