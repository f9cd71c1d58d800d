/** Runs the bundle from the code that V8 compiled for it during the build. Another Node compiles it afresh. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const BUNDLE = join(__dirname, "command.js");
const COMPILED = join(__dirname, "command.v8");

const bundle = new Script(readFileSync(BUNDLE, "utf8"), {
  filename: BUNDLE,
  cachedData: existsSync(COMPILED) ? readFileSync(COMPILED) : undefined,
});
bundle.runInThisContext()(require, __filename);

/** V8 compiles a function when it is first called, so the build calls this after a conversion. */
export const saveCompiled = (): void => writeFileSync(COMPILED, bundle.createCachedData());
