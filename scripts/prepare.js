// Builds after an install. In a global install from git, as pre-commit does it, npm leaves the dependencies out.
import { existsSync } from "node:fs";
import { installDependencies } from "./install.js";

if (!existsSync("node_modules/esbuild")) installDependencies();
await import("./build.js");
