// Makes a fresh clone ready to run: installs the dependencies if they are missing or old, then builds.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installedAt = changedAt("node_modules/.package-lock.json");

if (installedAt < changedAt("package-lock.json") || !changedAt("node_modules/esbuild")) {
  execSync("npm ci --include=dev --ignore-scripts", { stdio: ["ignore", process.stderr, process.stderr] });
}
await import("./build.js");
