// Runs the generators in scripts/generate/, then bundles the library and the command into dist/.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

for (const name of readdirSync("scripts/generate").sort()) {
  await import(`./generate/${name}`);
}

const FOR_NODE = { bundle: true, platform: "node", target: "node20", logLevel: "warning" };

async function buildLibrary() {
  await build({
    ...FOR_NODE,
    entryPoints: ["cli/library/index.ts"],
    outdir: "dist",
    format: "esm",
    splitting: true,
    packages: "external",
  });
  const declarations = "export declare const convert: Convert;\nexport declare const verify: Verify;\n";
  writeFileSync("dist/index.d.ts", `${readFileSync("cli/library/types.ts", "utf8")}\n${declarations}`);
}

/** One script with its dependencies, since finding and compiling modules would be most of a short run. */
async function buildCommand() {
  await build({ ...FOR_NODE, entryPoints: ["cli/start/launch.ts"], outfile: "dist/launch.cjs" });
  await build({
    ...FOR_NODE,
    entryPoints: ["cli/start/entry.ts"],
    outfile: "dist/command.js",
    format: "cjs",
    minifyWhitespace: true,
    // Only the relay needs these, so the other commands need not even read them.
    external: ["@platformatic/kafka", "mqtt", "net-snmp", "nodemailer"],
    alias: { "string-width": "./cli/start/text-width.ts" },
    legalComments: "linked",
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "launcherUrl" },
    banner: {
      js: '(function (require, launcher) { "use strict"; const launcherUrl = require("node:url").pathToFileURL(launcher).href;',
    },
    footer: { js: "})" },
  });
  execFileSync(process.execPath, ["scripts/warm-up.cjs", "convert", "samples/kapacitor"], {
    stdio: "pipe",
    encoding: "utf8",
  });
}

rmSync("dist", { recursive: true, force: true });
await buildLibrary();
await buildCommand();
