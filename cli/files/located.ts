import { EstateFileError } from "../../src/estate/options.ts";
import { CommandError } from "../errors.ts";

/** Runs the reader of a configuration, handler or vars file, and gives its complaint the file's name and place. */
export function readingFile<Value>(path: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof EstateFileError)) throw error;
    throw new CommandError(`${path}:${error.line}:${error.column}: ${error.message}`);
  }
}
