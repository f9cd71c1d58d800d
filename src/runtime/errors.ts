/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** InfluxDB also refuses an `invalid` program, and fails with a `run` error. The other two say nothing about it. */
export type FluxErrorKind = "invalid" | "run" | "unsupported" | "limit";

export class FluxError extends Error {
  override readonly name = "FluxError";

  constructor(
    readonly kind: FluxErrorKind,
    message: string,
    public place?: Place,
  ) {
    super(message);
  }
}

/** An error keeps the first place that it is given, which is the innermost. */
export function placed(error: unknown, place: Place | undefined): unknown {
  if (error instanceof FluxError) error.place ??= place;
  return error;
}

export function fail(message: string, place?: Place): never {
  throw new FluxError("run", message, place);
}

export function unsupported(what: string, place?: Place): never {
  throw new FluxError("unsupported", `${what} is not in the bundled runtime`, place);
}
