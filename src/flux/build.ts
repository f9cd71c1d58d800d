/** Short ways to write Flux trees. */
import type { Assignment, BinaryOperator, Call, Expr, Property } from "./tree.ts";

/** Named values; an undefined one is left out. Use pairs for users' names, which may look like numbers. */
export type Named = Readonly<Record<string, Expr | undefined>> | readonly (readonly [string, Expr])[];

export const id = (name: string): Expr => ({ type: "identifier", name });
export const imported = (path: string, name: string): Expr => ({ type: "imported", path, name });
export const library = (name: string): Expr => ({ type: "library", name });
export const str = (value: string): Expr => ({ type: "string", value });
export const int = (value: bigint | number): Expr => ({ type: "int", value: BigInt(value) });
export const float = (value: number): Expr => ({ type: "float", value });
export const bool = (value: boolean): Expr => ({ type: "bool", value });
export const duration = (nanoseconds: bigint): Expr => ({ type: "duration", nanoseconds });
export const regex = (pattern: string): Expr => ({ type: "regex", pattern });
export const array = (items: readonly Expr[]): Expr => ({ type: "array", items });
export const strings = (values: readonly string[]): Expr => array(values.map(str));
export const member = (object: Expr, name: string): Expr => ({ type: "member", object, name });
export const exists = (operand: Expr): Expr => ({ type: "unary", operator: "exists", operand });

export const TRUE = bool(true);
export const FALSE = bool(false);
export const isTrue = (expr: Expr): boolean => expr.type === "bool" && expr.value;
export const isFalse = (expr: Expr): boolean => expr.type === "bool" && !expr.value;

/** The row that a function given to `filter` or `map` looks at, and one of its columns. */
export const ROW = id("r");
export const column = (name: string): Expr => member(ROW, name);

function properties(named: Named): Property[] {
  const pairs: readonly (readonly [string, Expr | undefined])[] = Array.isArray(named)
    ? named
    : Object.entries(named);
  return pairs.flatMap(([key, value]) => (value ? [{ key, value }] : []));
}

export const record = (named: Named): Expr => ({ type: "record", properties: properties(named) });

/** `{r with …}` */
export const rowWith = (named: Named): Expr => ({ type: "record", with: "r", properties: properties(named) });

/** A bare name is a function of Flux's prelude. */
export const call = (callee: string | Expr, args: Named = {}): Call => ({
  type: "call",
  callee: typeof callee === "string" ? id(callee) : callee,
  args: properties(args),
});

export const pipe = (input: Expr, ...calls: readonly Call[]): Expr =>
  calls.reduce<Expr>((piped, next) => ({ type: "pipe", input: piped, call: next }), input);

export const fn = (
  parameters: readonly string[],
  result: Expr,
  locals: readonly Assignment[] = [],
): Expr => ({
  type: "function",
  parameters: parameters.map((name) => ({ name })),
  locals,
  result,
});

export const rowFn = (result: Expr, locals: readonly Assignment[] = []): Expr => fn(["r"], result, locals);

export const assign = (name: string, value: Expr, comments?: readonly string[]): Assignment => ({
  type: "assignment",
  name,
  value,
  ...(comments?.length ? { comments } : {}),
});

export const binary = (left: Expr, operator: BinaryOperator, right: Expr): Expr => ({
  type: "binary",
  operator,
  left,
  right,
});

export function not(operand: Expr): Expr {
  if (operand.type === "bool") return bool(!operand.value);
  if (operand.type === "unary" && operand.operator === "not") return operand.operand;
  return { type: "unary", operator: "not", operand };
}

/** A text that is equal for equal trees. */
export const fingerprint = (expr: Expr): string =>
  JSON.stringify(expr, (_key, value: unknown) => (typeof value === "bigint" ? `${value}n` : value));

/** The operands of a chain of one operator: `a and b and c` gives all three. */
export const operandsOf = (expr: Expr, operator: BinaryOperator): Expr[] =>
  expr.type === "binary" && expr.operator === operator
    ? [...operandsOf(expr.left, operator), ...operandsOf(expr.right, operator)]
    : [expr];

function logical(operator: "and" | "or", operands: readonly Expr[]): Expr {
  const decisive = operator === "or";
  const flat = operands.flatMap((operand) => operandsOf(operand, operator));
  if (flat.some((operand) => operand.type === "bool" && operand.value === decisive)) return bool(decisive);
  const open: Expr[] = flat.filter((operand) => operand.type !== "bool");
  const distinct =
    open.length > 1 ? [...new Map(open.map((each) => [fingerprint(each), each])).values()] : open;
  return distinct.length ? distinct.reduce((left, right) => binary(left, operator, right)) : bool(!decisive);
}

/** These two fold constants and repeats away. */
export const and = (...operands: readonly Expr[]): Expr => logical("and", operands);
export const or = (...operands: readonly Expr[]): Expr => logical("or", operands);

export function ifElse(test: Expr, then: Expr, otherwise: Expr): Expr {
  if (test.type === "bool") return test.value ? then : otherwise;
  return { type: "conditional", test, then, otherwise };
}

/** Joins text and string expressions, as one literal where it can. */
export function text(...pieces: readonly (string | Expr)[]): Expr {
  const parts: (string | Expr)[] = [];
  for (const piece of pieces.flatMap(partsOf)) {
    const last = parts.at(-1);
    if (typeof piece === "string" && typeof last === "string") parts[parts.length - 1] = last + piece;
    else if (piece !== "") parts.push(piece);
  }
  const [only = ""] = parts;
  if (parts.length > 1) return { type: "interpolation", parts };
  return typeof only === "string" ? str(only) : only;
}

function partsOf(piece: string | Expr): readonly (string | Expr)[] {
  if (typeof piece === "string") return [piece];
  if (piece.type === "string") return [piece.value];
  return piece.type === "interpolation" ? piece.parts : [piece];
}
