import flux from "@influxdata/flux-lsp-node";
import fc from "fast-check";
import { expect, test } from "vitest";
import { emitFile } from "../../src/emit/emit.ts";
import { OPERATORS } from "../../src/emit/precedence.ts";
import * as b from "../../src/flux/build.ts";
import { readBack, normalized } from "./read-back.ts";

const HOSTILE = [
  '"',
  "\\",
  "$",
  "${",
  "{",
  "}",
  "\n",
  "\r",
  "\t",
  "\0",
  "/",
  "//",
  "x2e",
  "n",
  " ",
  "é",
  "😀",
  "\u202e",
];
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...HOSTILE), maxLength: 8 }),
  fc.string({ unit: "binary", maxLength: 4 }),
  fc.constantFrom("if", "with", "exists", "host", "0", "_value"),
);
const name = fc.constantFrom("r", "x", "tables", "_a1", "größe");
const int64 = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-3n, 3n));

const PATTERN_PIECES =
  String.raw`a é / \/ \\ \. \x2e \x{e9} \_ \" " \Qa/b\E \d+ [a/] (?i)b a{ x{2} \$\{ $ ^`.split(" ");
const pattern = fc.string({ unit: fc.constantFrom(...PATTERN_PIECES, "\n", " "), maxLength: 4 });

const leaf = fc.oneof(
  name.map(b.id),
  text.map(b.str),
  int64.map(b.int),
  fc
    .oneof(
      fc.double(),
      fc.integer().map((n) => n / 1000),
    )
    .map(b.float),
  fc.boolean().map(b.bool),
  int64.map(b.duration),
  int64.map((nanoseconds) => ({ type: "time", nanoseconds })),
  pattern.map(b.regex),
);

const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const node = (type, fields) => fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true });
const comments = few(text);

const { expr } = fc.letrec((tie) => {
  const expr = tie("expr");
  const properties = (key, least) => few(fc.record({ key, value: expr }), least);
  const call = node("call", { callee: expr, args: properties(fc.constantFrom("v", "fn")) });
  const parameter = fc.record({ name, default: fc.oneof(fc.constantFrom(undefined, "pipe"), leaf) });
  return {
    expr: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      { arbitrary: leaf, weight: 4 },
      node("interpolation", { parts: fc.tuple(text, expr, text, fc.oneof(text, expr)) }),
      node("array", { items: few(expr) }),
      node("dictionary", { entries: few(fc.tuple(expr, expr)) }),
      node("record", { properties: properties(text) }),
      node("record", { with: name, properties: properties(text, 1) }),
      node("member", { object: expr, name: text }),
      node("index", { array: expr, index: name.map(b.id) }),
      node("unary", { operator: fc.constantFrom("-", "not", "exists"), operand: expr }),
      {
        arbitrary: node("binary", {
          operator: fc.constantFrom(...Object.keys(OPERATORS)),
          left: expr,
          right: expr,
        }),
        weight: 4,
      },
      node("conditional", { test: expr, then: expr, otherwise: expr }),
      node("function", {
        parameters: few(parameter),
        locals: few(node("assignment", { name, value: expr, comments })),
        result: expr,
      }),
      call,
      node("pipe", { input: expr, call, comments }),
    ),
  };
});

test("Flux's parser reads back the tree that was printed", () => {
  const statements = few(node("assignment", { name, value: expr, comments }), 1);
  fc.assert(
    fc.property(comments, statements, (header, body) => {
      const printed = emitFile({ header, settings: [], body }).text;
      expect(flux.parse(printed).body.map(readBack), printed).toEqual(body.map(normalized));
    }),
    { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 400) },
  );
}, 120_000);
