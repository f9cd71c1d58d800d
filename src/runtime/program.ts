/** Loading a program once, and running it as often as wanted. */
import { typeErrors } from "../flux/check.ts";
import { parseFlux, type Located } from "../flux/parser.ts";
import { Context, type Surroundings } from "./context.ts";
import { FluxError, type Place } from "./errors.ts";
import { lower } from "./language/lower.ts";
import type { File } from "./language/syntax.ts";
import type { Unit } from "./language/tree.ts";
import type { Request } from "./outside.ts";
import { STANDARD_LIBRARY } from "./stdlib/library.ts";
import type { Point } from "./store/point.ts";
import { runProgram, type Result } from "./tables/execute.ts";

export interface FluxProgram {
  readonly unit: Unit;
}

export interface Run {
  readonly now: bigint;
  /** Empty if the run failed. */
  readonly results: readonly Result[];
  /** What was sent and written stays so, even if the run then failed. */
  readonly requests: readonly Request[];
  /** Every write in order, repeats too. */
  readonly written: readonly Point[];
  readonly error?: FluxError;
}

/** The parser counts bytes, and people count characters. */
function placesIn(text: string): (node: Located) => Place {
  if (Buffer.byteLength(text) === text.length) return ({ location }) => location.start;
  const lines = text.split("\n").map((line) => Buffer.from(line));
  return ({ location: { start } }) => ({
    line: start.line,
    column: (lines[start.line - 1]?.toString("utf8", 0, start.column - 1).length ?? 0) + 1,
  });
}

/** JavaScript's own limits are on the depth of calls and the length of strings and arrays. */
function asFluxError(error: unknown): FluxError {
  if (error instanceof FluxError) return error;
  if (!(error instanceof RangeError)) throw error;
  return new FluxError("limit", `the program is too large for the bundled runtime: ${error.message}`);
}

/** Parses, checks and compiles. Rejects with a `FluxError`. */
export async function loadFlux(text: string): Promise<FluxProgram> {
  const [first] = await typeErrors(text);
  if (first) throw new FluxError("invalid", first.message, { line: first.line, column: first.column });
  try {
    return { unit: lower(parseFlux(text) as unknown as File, STANDARD_LIBRARY, placesIn(text)) };
  } catch (error) {
    throw asFluxError(error);
  }
}

export function runFlux({ unit }: FluxProgram, options: Surroundings & { readonly now: bigint }): Run {
  const context = new Context(options.now, options);
  const effects = { now: options.now, requests: context.requests, written: context.written };
  try {
    context.frameOf(unit);
    return { ...effects, results: runProgram(context) };
  } catch (error) {
    return { ...effects, results: [], error: asFluxError(error) };
  }
}
