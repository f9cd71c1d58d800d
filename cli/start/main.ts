import { causeOf, CommandError, EXIT } from "../errors.ts";
import { runCommandLine } from "../program.ts";
import { printError } from "../terminal/output.ts";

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
