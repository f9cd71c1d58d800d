// Makes a fresh clone ready to run: installs the dependencies if they are missing or old, then builds.
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { installDependencies } from "./install.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installedAt = changedAt("node_modules/.package-lock.json");

if (installedAt < changedAt("package-lock.json") || !changedAt("node_modules/esbuild")) {
  installDependencies();
}
await import("./build.js");
