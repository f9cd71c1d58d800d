/** A script's constants as Flux's. */
import { bool, duration, float, int, regex, str } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import type { Literal } from "../parse/expression.ts";
import type { Value } from "../pipeline/value.ts";

export function literalOf(value: Value | Literal): Expr | undefined {
  switch (value.kind) {
    case "int":
      return int(value.value);
    case "float":
      return float(value.value);
    case "string":
      return str(value.value);
    case "bool":
      return bool(value.value);
    case "duration":
      return duration(value.value);
    case "regex":
      return regex(value.value);
    default:
      return undefined;
  }
}
