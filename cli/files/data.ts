import {
  LineProtocolError,
  type Point,
  type Precision,
  PRECISIONS,
  readLineProtocol,
} from "../../src/runtime/index.ts";
import { lastOf } from "../config/flags.ts";
import { CommandError } from "../errors.ts";
import { tell } from "../terminal/output.ts";
import { MEBIBYTE, readTextFile } from "./read.ts";

const UNITS = { ns: "nanoseconds", us: "microseconds", ms: "milliseconds", s: "seconds" };

export const PRECISION_FLAG = {
  choices: Object.keys(PRECISIONS) as Precision[],
  requiresArg: true,
  describe: "The unit of the timestamps in --data",
  defaultDescription: "the one that puts them in this century",
  coerce: lastOf<Precision>,
} as const;

/** `bucket` is for the lines before any `# CONTEXT-DATABASE:`. */
export function readDataFile(
  path: string,
  bucket: string | undefined,
  now?: bigint,
  precision?: Precision,
): Point[] {
  const onGuess = (guess: Precision): void => tell(`The timestamps of ${path} are taken as ${UNITS[guess]}.`);
  try {
    const text = readTextFile(path, 256 * MEBIBYTE);
    return readLineProtocol(text, { bucket, now, precision: precision ?? "auto", onGuess });
  } catch (error) {
    if (error instanceof LineProtocolError)
      throw new CommandError(`${path}:${error.line}:${error.column}: ${error.message}`);
    throw error;
  }
}
