/** `npm run conformance [-- SUITE… [--record] [vitest options]]` runs the *.suite.ts files against the real engines. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { EXIT } from "../cli/errors.ts";
import { printError, tell } from "../cli/terminal/output.ts";
import { buildEngines } from "./engines/build.ts";

const PROJECT = fileURLToPath(new URL("..", import.meta.url));
const VITEST = ["node_modules/vitest/vitest.mjs", "run", "--config", "conformance/vitest.config.ts"];
const WITH_LOOPBACK_ONLY = ["--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];

/** In a network namespace, no task and no server can reach another host, whatever URL it is given. */
function isolated(command: string, args: string[]): [string, string[]] {
  if (spawnSync("unshare", [...WITH_LOOPBACK_ONLY, "true"]).status === 0) {
    return ["unshare", [...WITH_LOOPBACK_ONLY, command, ...args]];
  }
  tell("This system allows no network namespace (unshare, ip). The servers still listen on loopback only.");
  return [command, args];
}

try {
  buildEngines();
  const args = process.argv.slice(2);
  const forVitest = args.filter((arg) => arg !== "--record");
  const { status } = spawnSync(...isolated(process.execPath, [...VITEST, ...forVitest]), {
    cwd: PROJECT,
    stdio: "inherit",
    env: { ...process.env, TICK2FLUX_RECORD: args.includes("--record") ? "1" : "" },
  });
  process.exitCode = status ?? EXIT.findings;
} catch (error) {
  printError(error);
  process.exitCode = EXIT.badInput;
}
