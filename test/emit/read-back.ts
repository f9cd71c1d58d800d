/** Brings our trees and those of Flux's parser to one form, in which equal values are equal however they are spelt. */
import * as b from "../../src/flux/build.ts";

const UNITS = { d: 86_400e9, h: 3_600e9, m: 60e9, s: 1e9, ms: 1e6, us: 1e3, ns: 1 };

function simplified(tree) {
  const { type, operator, operand, left, right, callee, args } = tree;
  if (type === "unary" && operator === "-") {
    if (operand.type === "int" || operand.type === "float") return { ...operand, value: -operand.value };
    if (operand.type === "duration") return b.duration(-operand.nanoseconds);
  }
  if (operator === "-" && left?.type === "int" && right.type === "int")
    return b.int(left.value - right.value);
  if (type === "regex")
    return b.regex(tree.pattern.replace(/\\./gs, (pair) => (pair === "\\/" ? "/" : pair)));
  if (callee?.name === "float" && callee.type === "identifier") {
    return b.float(Number(args[0].value.value.replace("Inf", "Infinity")));
  }
  if (callee?.name === "compile") return simplified(b.regex(args[0].value.value));
  if (type !== "interpolation") return tree;
  const parts = [];
  for (const part of tree.parts.filter((each) => each !== "")) {
    parts.push(typeof part === "string" && typeof parts.at(-1) === "string" ? parts.pop() + part : part);
  }
  return { type, parts };
}

export function normalized(tree) {
  if (Array.isArray(tree)) return tree.map(normalized);
  if (typeof tree !== "object") return tree;
  const entries = Object.entries(tree).filter(([key]) => key !== "comments");
  return simplified(rejoined(Object.fromEntries(entries.map(([key, value]) => [key, normalized(value)]))));
}

/** A long text is printed as a sum of parts. */
function rejoined(tree) {
  const partsOf = ({ type, value, parts }) =>
    type === "string" ? [value] : type === "interpolation" ? parts : undefined;
  const [left, right] = tree.operator === "+" ? [tree.left, tree.right].map(partsOf) : [];
  return left && right ? { type: "interpolation", parts: [...left, ...right] } : tree;
}

const keyOf = (key) => key.name ?? key.value;
const property = ({ key, value }) => ({ key: keyOf(key), value: read(value) });
const binary = ({ left, operator, right }) => b.binary(read(left), operator, read(right));
const call = ({ callee, arguments: args }) => ({
  type: "call",
  callee: read(callee),
  args: args?.[0]?.properties.map(property) ?? [],
});

function time({ value }) {
  const [, seconds, fraction = ""] = /^(.{19})(?:\.(\d+))?/.exec(value);
  const nanoseconds = BigInt(Date.parse(`${seconds}Z`)) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
  return { type: "time", nanoseconds };
}

const READERS = {
  VariableAssignment: ({ id, init }) => b.assign(id.name, read(init)),
  Identifier: ({ name }) => (name === "true" || name === "false" ? b.bool(name === "true") : b.id(name)),
  ParenExpression: ({ expression }) => read(expression),
  StringLiteral: ({ value }) => b.str(value),
  StringExpression: ({ parts }) => ({
    type: "interpolation",
    parts: parts.map((part) => part.value ?? read(part.expression)),
  }),
  IntegerLiteral: ({ value }) => b.int(BigInt(value)),
  FloatLiteral: ({ value }) => b.float(value),
  DurationLiteral: ({ values }) =>
    b.duration(
      values.reduce((sum, { magnitude, unit }) => sum + BigInt(magnitude) * BigInt(UNITS[unit]), 0n),
    ),
  DateTimeLiteral: time,
  RegexpLiteral: ({ value }) => b.regex(value),
  PipeLiteral: () => "pipe",
  ArrayExpression: ({ elements }) => b.array(elements.map(read)),
  DictExpression: ({ elements }) => ({
    type: "dictionary",
    entries: elements.map(({ key, val }) => [read(key), read(val)]),
  }),
  ObjectExpression: (node) => ({
    type: "record",
    with: node.with?.name,
    properties: node.properties.map(property),
  }),
  MemberExpression: (node) => b.member(read(node.object), keyOf(node.property)),
  IndexExpression: ({ array, index }) => ({ type: "index", array: read(array), index: read(index) }),
  UnaryExpression: ({ operator, argument }) => ({ type: "unary", operator, operand: read(argument) }),
  BinaryExpression: binary,
  LogicalExpression: binary,
  ConditionalExpression: ({ test, consequent, alternate }) => ({
    type: "conditional",
    test: read(test),
    then: read(consequent),
    otherwise: read(alternate),
  }),
  FunctionExpression: ({ params, body }) => ({
    type: "function",
    parameters: params.map(({ key, value }) => ({
      name: key.name,
      default: value ? read(value) : undefined,
    })),
    locals: body.type === "Block" ? body.body.slice(0, -1).map(read) : [],
    result: read(body.type === "Block" ? body.body.at(-1).argument : body),
  }),
  CallExpression: call,
  PipeExpression: (node) => b.pipe(read(node.argument), call(node.call)),
};

function read(node) {
  if (node.errors || !READERS[node.type]) throw new Error(`Flux's parser found ${JSON.stringify(node)}`);
  return READERS[node.type](node);
}

export const readBack = (statement) => normalized(read(statement));
