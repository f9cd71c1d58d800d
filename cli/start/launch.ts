/** Runs the bundle from the code that V8 compiled for it during the build. Another Node compiles it afresh. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { isMainThread } from "node:worker_threads";

const BUNDLE = join(__dirname, "command.js");
const COMPILED = join(__dirname, "command.v8");

// Node 20 optimizes so eagerly that a third of a conversion's time goes to compiling code that is hardly run again.
// Other versions differ in their flags, and complain of those that they lack. Flags hold for every thread.
if (isMainThread && process.versions.node.startsWith("20."))
  setFlagsFromString("--interrupt-budget=1000000 --wasm-tiering-budget=100000000 --wasm-lazy-validation");

const bundle = new Script(readFileSync(BUNDLE, "utf8"), {
  filename: BUNDLE,
  cachedData: existsSync(COMPILED) ? readFileSync(COMPILED) : undefined,
});
bundle.runInThisContext()(require, __filename);

/** V8 compiles a function when it is first called, so the build calls this after a conversion. */
export const saveCompiled = (): void => writeFileSync(COMPILED, bundle.createCachedData());
