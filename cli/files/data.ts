import { LineProtocolError, type Point, readLineProtocol } from "../../src/runtime/index.ts";
import { CommandError } from "../errors.ts";
import { MEBIBYTE, readTextFile } from "./read.ts";

/** `bucket` is for the lines before any `# CONTEXT-DATABASE:`. */
export function readDataFile(path: string, bucket: string | undefined, now?: bigint): Point[] {
  try {
    return readLineProtocol(readTextFile(path, 256 * MEBIBYTE), { bucket, now });
  } catch (error) {
    if (error instanceof LineProtocolError)
      throw new CommandError(`${path}:${error.line}:${error.column}: ${error.message}`);
    throw error;
  }
}
