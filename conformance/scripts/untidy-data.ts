/** What an ordinary database also holds: one name with several types, booleans, huge integers and sparse fields. */
import type { Field } from "./flow.ts";

export interface StoredField extends Field {
  /** The share of the points that have it. */
  readonly share?: number;
  /** A counter that starts here. */
  readonly from?: bigint;
}

const HUGE = 2n ** 54n;

/** `value` has another type in each, and `usage` and `errors` differ from those of `cpu` and `web`. */
export const UNTIDY = {
  disk: [
    { name: "usage", type: "int", typical: 60 },
    { name: "value", type: "float", typical: 25 },
    { name: "full", type: "bool", typical: 0, share: 0.5 },
  ],
  door: [
    { name: "opened", type: "int", typical: 3 },
    { name: "value", type: "bool", typical: 0 },
  ],
  net: [
    { name: "bytes", type: "int", typical: Number(HUGE), from: HUGE },
    { name: "drops", type: "int", typical: 1 },
    { name: "errors", type: "float", typical: 6, share: 0.25 },
    { name: "up", type: "bool", typical: 0 },
  ],
  note: [
    { name: "length", type: "int", typical: 12 },
    { name: "value", type: "string", typical: 0, share: 0.6 },
  ],
  queue: [
    { name: "value", type: "int", typical: 25 },
    { name: "age", type: "float", typical: 8, share: 0.3 },
  ],
} as const satisfies Record<string, readonly StoredField[]>;

/** It has a point for every third of the others', and those come a little later. */
export const SLOW_MEASUREMENT = "queue";
