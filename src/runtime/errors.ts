/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** InfluxDB fails too on a `syntax`, `type` or `run` error. The other two say nothing about what it would do. */
export type FluxErrorKind = "syntax" | "type" | "run" | "unsupported" | "limit";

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

export function fail(message: string): never {
  throw new FluxError("run", message);
}

export function unsupported(what: string): never {
  throw new FluxError("unsupported", `${what} is not in the bundled runtime`);
}
