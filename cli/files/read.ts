import { closeSync, openSync, readSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { causeOf, CommandError } from "../errors.ts";
import { warn } from "../terminal/output.ts";
import { decodeText } from "./decode.ts";

export const STANDARD_INPUT = "-";
export const MEBIBYTE = 2 ** 20;

const CHUNK_BYTES = 64 * 1024;
const WAIT_MILLISECONDS = 10;

const tooLarge = (maxBytes: number): Error =>
  new Error(`it is larger than the limit of ${maxBytes / MEBIBYTE} MiB`);

function readChunk(descriptor: number): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    try {
      return chunk.subarray(0, readSync(descriptor, chunk));
    } catch (error) {
      // A pipe that another process made non-blocking has nothing for us yet.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, WAIT_MILLISECONDS);
    }
  }
}

/** In chunks, since a pipe does not tell its size. */
function readBytes(path: string, maxBytes: number): Buffer {
  const descriptor = path === STANDARD_INPUT ? 0 : openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for (let chunk = readChunk(descriptor); chunk.length > 0; chunk = readChunk(descriptor)) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    if (path !== STANDARD_INPUT) closeSync(descriptor);
  }
}

function unzipped(bytes: Buffer, maxBytes: number): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    throw error instanceof RangeError ? tooLarge(maxBytes) : new Error("it is a damaged gzip file");
  }
}

/** Reads a file, or standard input for `-`, in any encoding that `decodeText` knows, gzipped or not. */
export function readTextFile(path: string, maxBytes = 16 * MEBIBYTE): string {
  const name = path === STANDARD_INPUT ? "standard input" : path;
  const onGuess = (line: number): void =>
    warn(`${name}:${line} is not UTF-8, and is read as Windows-1252. If that is wrong, save it as UTF-8.`);
  try {
    const text = decodeText(unzipped(readBytes(path, maxBytes), maxBytes), onGuess);
    if (text === undefined) throw new Error("it is a binary file, not text");
    return text;
  } catch (error) {
    throw new CommandError(`Cannot read ${name}: ${causeOf(error)}.`, { cause: error });
  }
}

/** The system would not hand the file over, as against a file whose content is at fault. */
export const isAccessProblem = ({ cause }: CommandError): boolean =>
  cause instanceof Error && "errno" in cause;
