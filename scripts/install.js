import { execSync } from "node:child_process";

/** npm hands its flags to scripts, and during `npm install -g` they would send this install elsewhere. */
export function installDependencies() {
  const flags = "--include=dev --ignore-scripts --no-global --location=project --prefix=. --no-dry-run";
  execSync(`npm ci ${flags}`, { stdio: ["ignore", process.stderr, process.stderr] });
}
