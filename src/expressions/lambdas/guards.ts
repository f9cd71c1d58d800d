/** Writes conditions as Flux, with no more type tests than it takes. */
import { and, call, exists, FALSE, imported, library, not, or, str, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import {
  all,
  assuming,
  type Facts,
  type Junction,
  type Kind,
  kindsOf,
  type Logic,
  NO_FACTS,
  simplified,
  type Subject,
  without,
} from "./logic.ts";

/** True or false, never null. */
export const strictly = (logic: Logic, facts = NO_FACTS): Expr =>
  write(simplified(logic, facts), facts, false);

/** Shorter: it may be null in place of false, which `filter`, `if`, `and` and `or` take as false. */
export const loosely = (logic: Logic): Expr => write(simplified(logic), NO_FACTS, true);

function write(logic: Logic, facts: Facts, nullable: boolean): Expr {
  switch (logic.op) {
    case "test":
      return logic.expr;
    case "not":
      return not(write(logic.operand, facts, false));
    case "is":
      return kindTest(logic.subject.value, logic.kinds, kindsOf(logic.subject, facts));
    default:
      return writeJunction(logic, facts, nullable);
  }
}

function writeJunction({ op, operands }: Junction, facts: Facts, nullable: boolean): Expr {
  const written = operands.map((operand, at) => {
    const before = facts;
    facts = assuming(operand, op === "and", facts);
    if (op === "or" || operand.op !== "is") return write(operand, before, nullable);
    // A guard need not stop the kinds that the rest turns down by itself.
    const { subject, kinds } = operand;
    const rest = all(...operands.slice(at + 1));
    const matters = (kind: Kind): boolean =>
      kinds.includes(kind) ||
      (kind === "missing" && !nullable) ||
      reaction(rest, subject, kind) !== "rejects";
    return kindTest(subject.value, kinds, kindsOf(subject, before).filter(matters));
  });
  return op === "and" ? and(...written) : or(...written);
}

/** A null cell has its column's type, so `isType` alone does not show that there is a value. */
function kindTest(value: Expr, wanted: readonly Kind[], possible: readonly Kind[]): Expr {
  const accepted = without(possible, ["missing", ...without(possible, wanted)]);
  const refused = without(possible, ["missing", ...wanted]);
  const [yes, no] = [typeTests(value, accepted), typeTests(value, refused)];
  const typed = !yes.length
    ? FALSE
    : !no.length
      ? TRUE
      : yes.length <= no.length
        ? or(...yes)
        : not(or(...no));
  if (!possible.includes("missing")) return typed;
  return wanted.includes("missing") ? or(not(exists(value)), typed) : and(exists(value), typed);
}

function typeTests(v: Expr, kinds: readonly Kind[]): Expr[] {
  const isNumeric = kinds.includes("float") && kinds.includes("int");
  const singly = isNumeric ? without(kinds, ["float", "int"]) : kinds;
  return [
    ...(isNumeric ? [call(library("isNumber"), { v })] : []),
    ...singly.map((kind) => call(imported("types", "isType"), { v, type: str(kind) })),
  ];
}

/** What a condition does with no guard: gives false or null, gives anything, or may end the run. */
type Reaction = "rejects" | "harmless" | "unsafe";

function reaction(logic: Logic, subject: Subject, kind: Kind): Reaction {
  switch (logic.op) {
    case "is":
      return "harmless";
    case "not":
      return reaction(logic.operand, subject, kind) === "unsafe" ? "unsafe" : "harmless";
    case "test": {
      const onNull = reactionToNull(logic.expr, subject.value);
      if (onNull === "harmless" || kind === "missing") return onNull;
      return logic.ofString === subject && kind !== "string" ? "rejects" : "unsafe";
    }
    default: {
      const each = logic.operands.map((operand) => reaction(operand, subject, kind));
      if (logic.op === "and") return each.find((one) => one !== "harmless") ?? "harmless";
      return each.includes("unsafe") ? "unsafe" : each.includes("harmless") ? "harmless" : "rejects";
    }
  }
}

const CASTS = ["float", "int", "string", "bool"];

/** Operators and casts pass a null on. "harmless" means that the value is not used at all. */
function reactionToNull(expr: Expr, value: Expr): Reaction {
  if (expr === value) return "rejects";
  const parts = partsOf(expr).map((part) => reactionToNull(part, value));
  if (parts.every((part) => part === "harmless")) return "harmless";
  const passesOn =
    (expr.type === "binary" && expr.operator !== "and" && expr.operator !== "or") ||
    (expr.type === "unary" && expr.operator !== "exists") ||
    (expr.type === "call" && expr.callee.type === "identifier" && CASTS.includes(expr.callee.name));
  return passesOn && !parts.includes("unsafe") ? "rejects" : "unsafe";
}

/** Of the forms that a lambda can put around a column. */
function partsOf(expr: Expr): readonly Expr[] {
  switch (expr.type) {
    case "unary":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "conditional":
      return [expr.test, expr.then, expr.otherwise];
    case "call":
      return expr.args.map(({ value }) => value);
    default:
      return [];
  }
}
