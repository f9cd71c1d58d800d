// Runs the generators in scripts/generate/, then bundles the command into dist/.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

for (const name of existsSync("scripts/generate") ? readdirSync("scripts/generate").sort() : []) {
  await import(`./generate/${name}`);
}

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: { main: "cli/main.ts", worker: "cli/workers/worker.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
});
