/** `eq`, `lt` and the rest. Go compares only values of one kind: an integer against a float is an error. */
import { and, binary, bool, FALSE, not, or, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { ValueType } from "../row.ts";
import type { Site } from "./execution.ts";
import {
  asType,
  type Definite,
  describe,
  either,
  hasType,
  isPresent,
  onlyType,
  type Scalar,
} from "./value.ts";

export type Ordering = "<" | "<=" | ">" | ">=";

const isNil = (value: Definite): Expr =>
  value.kind === "scalar" ? not(isPresent(value)) : bool(value.kind === "nil");

const bothHave = (a: Scalar, b: Scalar, type: ValueType): Expr => and(hasType(a, type), hasType(b, type));

function mismatch(a: Definite, b: Definite): string {
  const [known, open] = a.kind === "scalar" && !onlyType(a) ? [b, a] : [a, b];
  if (open.kind !== "scalar" || onlyType(open)) return `${describe(a)} is compared with ${describe(b)}`;
  return known.kind === "scalar" && !onlyType(known)
    ? "the values compared have different types"
    : `the field compared is not ${describe(known)}`;
}

function same(a: Expr, b: Expr): Expr {
  if ((a.type === "string" || a.type === "int") && a.type === b.type) return bool(a.value === b.value);
  return binary(a, "==", b);
}

function equal(a: Definite, b: Definite, { run, span }: Site): Expr {
  if (a.kind === "time" && b.kind === "time") return and(bool(a.zone === b.zone), same(a.value, b.value));
  const eitherNil = or(isNil(a), isNil(b));
  const bothNil = and(isNil(a), isNil(b));
  if (a.kind !== "scalar" || b.kind !== "scalar") {
    run.require(eitherNil, span, mismatch(a, b));
    return bothNil;
  }
  const alike = onlyType(a) && onlyType(a) === onlyType(b);
  run.require(
    alike ? TRUE : or(eitherNil, ...a.types.map((type) => bothHave(a, b, type))),
    span,
    mismatch(a, b),
  );
  return or(
    bothNil,
    ...a.types.map((type) => and(bothHave(a, b, type), same(asType(a, type), asType(b, type)))),
  );
}

/** Go stops at the first that is equal, and so never meets an error after it. */
export function equalsAny(value: Definite, [first, ...rest]: readonly Definite[], site: Site): Expr {
  if (!first) return FALSE;
  const found = equal(value, first, site);
  return site.run.branch(
    found,
    () => TRUE,
    () => equalsAny(value, rest, site),
    either,
  );
}

/** Go's `gt` is "not `le`", which makes NaN greater than everything. */
function ordered(a: Expr, operator: Ordering, b: Expr, type: ValueType): Expr {
  if (type !== "float" || operator.startsWith("<")) return binary(a, operator, b);
  return not(binary(a, operator === ">" ? "<=" : "<", b));
}

export function inOrder(a: Definite, operator: Ordering, b: Definite, { run, span }: Site): Expr {
  if (a.kind !== "scalar" || b.kind !== "scalar") {
    run.fail(span, mismatch(a, b));
    return FALSE;
  }
  const types = a.types.filter((type) => type !== "bool" && b.types.includes(type));
  const cause = types.length && onlyType(a) && onlyType(b) ? "a value compared is missing" : mismatch(a, b);
  run.require(or(...types.map((type) => bothHave(a, b, type))), span, cause);
  return or(
    ...types.map((type) =>
      and(bothHave(a, b, type), ordered(asType(a, type), operator, asType(b, type), type)),
    ),
  );
}
