import type { Value } from "../values/value.ts";

export interface Package {
  readonly values?: Readonly<Record<string, Value>>;
  /** Definitions in Flux. They see `values` by their bare names, and are lowered when first asked for. */
  readonly flux?: string;
}

/** The signature of a transformation: a stream of `A` is piped in, and a stream of `result` comes out. */
export const step = (parameters: string, result = "B"): string =>
  `(<-tables: stream[A], ${parameters}) => stream[${result}]`;
