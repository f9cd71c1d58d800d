/** The form of a row in the table. */
import type { Properties } from "./property.ts";

/** What a node or a handler takes, in its own parentheses and after them. */
export interface Spec {
  readonly args: Properties;
  readonly properties: Properties;
  /** Other names under which a script may set an argument or a property. */
  readonly aliases?: Readonly<Record<string, string>>;
}

export interface NodeSpec extends Spec {
  /** Kapacitor names a node by this and its id. It is the kind unless given. */
  readonly stem?: string;
  /** Both are whatever the parent provides, unless given. */
  readonly wants?: "stream" | "batch" | "nothing";
  readonly provides?: "stream" | "batch" | "nothing";
}
