// Bundles the report's script and style, with the charting library, into strings that `verify --report` embeds.
import { mkdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

async function bundled(entry) {
  const { outputFiles } = await build({
    entryPoints: [`cli/verify/page/${entry}`],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
  });
  return JSON.stringify(outputFiles[0].text);
}

mkdirSync("cli/verify/generated", { recursive: true });
writeFileSync(
  "cli/verify/generated/page.ts",
  `export const SCRIPT: string = ${await bundled("main.ts")};\nexport const STYLE: string = ${await bundled("style.css")};\n`,
);
