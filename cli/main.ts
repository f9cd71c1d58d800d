import { setFlagsFromString } from "node:v8";
import { causeOf, CommandError, EXIT } from "./errors.ts";
import { runCommandLine } from "./program.ts";
import { printError } from "./terminal/output.ts";

// Node 20 optimizes so eagerly that a third of a conversion's time goes to compiling code that is hardly run again.
// Other versions lack this flag.
if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=1000000");

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early. The command still finishes its work, and keeps its exit code.
    if (error.code === "EPIPE") return;
    if (stream === process.stdout)
      printError(new CommandError(`Cannot write the output: ${causeOf(error)}.`));
    process.exit(EXIT.badInput);
  });
}

void runCommandLine(process.argv.slice(2)).then((exitCode) => (process.exitCode = exitCode));
