/** Lays out statements and expressions, close to the way of `flux fmt`. */
import { builders, printer } from "prettier/doc";
import type { Assignment, Expr, Parameter, Property, Statement } from "../flux/tree.ts";
import * as literals from "./literals.ts";
import { BINDS, leftmost, OPERATORS, precedenceOf } from "./precedence.ts";
import { spellable } from "./spell.ts";
import { textDoc } from "./texts.ts";

const { breakParent, fill, group, hardline, ifBreak, indent, join, line, softline } = builders;
type Doc = builders.Doc;
type Kind<Type extends Expr["type"]> = Extract<Expr, { type: Type }>;

export interface Context {
  /** The name under which each package is imported. */
  readonly packageNames: ReadonlyMap<string, string>;
  /** InfluxDB refuses days in a task's `offset`. */
  readonly withDays: boolean;
  /** How long each part of a long string may be. */
  readonly textWidth?: number;
}

const LINE_WIDTH = 120;
/** How deep a string will stand is known only once it is printed, so these are tried in turn. */
const TEXT_WIDTHS = [103, 99, 91, 76] as const;

const render = (doc: Doc, printWidth: number): string =>
  printer.printDocToString(doc, { printWidth, tabWidth: 4, useTabs: false }).formatted;

const commentsAbove = (comments?: readonly string[]): Doc =>
  literals.commentLines(comments).map((comment) => [comment, hardline]);

const list = (open: Doc, items: Doc[], close: string, gap: Doc = softline): Doc =>
  items.length
    ? group([open, indent([gap, join([",", line], items), ifBreak(",")]), softline, close])
    : [open, close];

export function printStatement(statement: Statement, context: Context): string {
  const comments = literals.commentLines(statement.comments);
  if (statement.type === "comment") return comments.join("\n");
  let code = "";
  for (const textWidth of TEXT_WIDTHS) {
    code = render(statementDoc(statement, { ...context, textWidth }), LINE_WIDTH);
    if (code.split("\n").every((each) => each.length <= LINE_WIDTH || !each.includes('"'))) break;
  }
  // Flux has no semicolons: such a statement would be read as the rest of the one above it.
  if (/^[-([/]/.test(code)) throw new Error(`A Flux statement cannot start with "${code[0]}".`);
  return [...comments, code].join("\n");
}

function statementDoc(statement: Exclude<Statement, { type: "comment" }>, context: Context): Doc {
  switch (statement.type) {
    case "assignment":
      return labelled([statement.name, " ="], statement.value, context);
    case "option":
      return labelled(["option ", print(statement.target, context), " ="], statement.value, {
        ...context,
        withDays: false,
      });
    case "expression":
      return print(statement.value, context);
  }
}

/** A value after `name =`, `key:` or `=>`. One with no brackets of its own moves to the next line to break. */
function labelled(label: Doc, value: Expr, context: Context): Doc {
  const doc = print(value, context);
  return ["binary", "conditional", "pipe", "unary"].includes(value.type)
    ? [label, group(indent([line, doc]))]
    : [label, " ", doc];
}

/** Prints an expression where nothing looser than `least` may stand without parentheses. */
function print(written: Expr, context: Context, least: number = BINDS.loosely): Doc {
  const expr = spellable(written);
  if (expr.type === "string" || expr.type === "interpolation") {
    const parts = expr.type === "string" ? [expr.value] : expr.parts;
    const pieces = parts.map((part) => (typeof part === "string" ? part : { doc: print(part, context) }));
    return textDoc(pieces, context.textWidth ?? TEXT_WIDTHS[0], least > BINDS.loosely);
  }
  const doc = bare(expr, context);
  return precedenceOf(expr) < least ? group(["(", indent([softline, doc]), softline, ")"]) : doc;
}

function bare(expr: Exclude<Expr, Kind<"string" | "interpolation">>, context: Context): Doc {
  switch (expr.type) {
    case "identifier":
    case "library":
      return expr.name;
    case "imported":
      return `${context.packageNames.get(expr.path)}.${expr.name}`;
    case "int":
    case "bool":
      return String(expr.value);
    case "float":
      return literals.floatLiteral(expr.value)!;
    case "duration":
      return literals.durationLiteral(expr.nanoseconds, context.withDays);
    case "time":
      return literals.timeLiteral(expr.nanoseconds);
    case "regex":
      return literals.regexLiteral(expr.pattern)!;
    case "array":
      return array(expr, context);
    case "dictionary": {
      const entries = expr.entries.map(([key, value]) =>
        labelled([print(key, context), ":"], value, context),
      );
      return entries.length ? list("[", entries, "]") : "[:]";
    }
    case "record":
      return record(expr, context);
    case "member": {
      const name = literals.isPlainName(expr.name)
        ? `.${expr.name}`
        : `[${literals.stringLiteral(expr.name)}]`;
      return [print(expr.object, context, BINDS.tightly), name];
    }
    case "index":
      return [print(expr.array, context, BINDS.tightly), "[", print(expr.index, context), "]"];
    case "unary":
      return unary(expr, context);
    case "binary":
      return binary(expr, context);
    case "conditional":
      return group(conditional(expr, context));
    case "function":
      return functionLiteral(expr, context);
    case "call":
      return [print(expr.callee, context, BINDS.tightly), argumentList(expr.args, context)];
    case "pipe":
      return pipeline(expr, context);
  }
}

function array({ items }: Kind<"array">, context: Context): Doc {
  const docs = items.map((item) => print(item, context));
  const isShort = (doc: Doc): boolean => typeof doc === "string" && doc.length < 25;
  if (docs.length < 2 || !docs.every(isShort)) return list("[", docs, "]");
  const words = docs.map((doc, index) => (index < docs.length - 1 ? [doc, ","] : doc));
  return list("[", [fill(join(line, words))], "]");
}

const properties = (all: readonly Property[], context: Context): Doc[] =>
  all.map(({ key, value }) =>
    labelled([literals.isPlainName(key) ? key : literals.stringLiteral(key), ":"], value, context),
  );

/** A function that is the only argument starts on the call's own line. */
function argumentList(args: readonly Property[], context: Context): Doc {
  const docs = properties(args, context);
  const only = args.length === 1 ? args[0]!.value : undefined;
  if (only?.type !== "function") return list("(", docs, ")");
  const hasBrackets = only.locals.length > 0 || leftmost(only.result).type === "record";
  return hasBrackets ? ["(", docs, ")"] : group(["(", docs, ifBreak(","), softline, ")"]);
}

function record(expr: Kind<"record">, context: Context): Doc {
  const items = properties(expr.properties, context);
  if (expr.with === undefined) return list("{", items, "}");
  return items.length ? list(`{${expr.with} with`, items, "}", line) : expr.with;
}

function unary({ operator, operand }: Kind<"unary">, context: Context): Doc {
  if (operator === "-") return ["-", print(operand, context, BINDS.number)];
  // `not a == b` needs no parentheses, but few readers know that.
  return [operator, " ", print(operand, context, operand.type === "unary" ? BINDS.not : BINDS.pipe)];
}

function binary(expr: Kind<"binary">, context: Context): Doc {
  const level = OPERATORS[expr.operator];
  const chains = level !== BINDS.comparison && level !== BINDS.power;
  // An `and` inside an `or` gets parentheses for the reader's sake.
  const operand = (each: Expr): Doc => print(each, context, level === BINDS.or ? BINDS.and + 1 : level + 1);
  const rest: Doc[] = [];
  let first: Expr = expr;
  do {
    rest.unshift([line, first.operator, " ", operand(first.right)]);
    first = first.left;
  } while (chains && first.type === "binary" && OPERATORS[first.operator] === level);
  return group([operand(first), level === BINDS.comparison ? indent(rest) : rest]);
}

function conditional({ test, then, otherwise }: Kind<"conditional">, context: Context): Doc {
  return [
    [
      "if ",
      indent(print(test, context, BINDS.or)),
      " then",
      group(indent([line, print(then, context)])),
      line,
    ],
    otherwise.type === "conditional"
      ? ["else ", conditional(otherwise, context)]
      : ["else", group(indent([line, print(otherwise, context)]))],
  ];
}

function functionLiteral({ parameters, locals, result }: Kind<"function">, context: Context): Doc {
  const parameter = ({ name, default: fallback }: Parameter): Doc =>
    fallback ? [name, "=", fallback === "pipe" ? "<-" : print(fallback, context)] : name;
  const head = [
    parameters.length > 1 ? list("(", parameters.map(parameter), ")") : ["(", parameters.map(parameter), ")"],
    " =>",
  ];
  if (locals.length) return [head, " {", indent(block(locals, result, context)), hardline, "}"];
  // A brace after the arrow would open a block.
  if (leftmost(result).type === "record") return [head, " (", print(result, context), ")"];
  if (result.type === "string" || result.type === "interpolation") return [head, " ", print(result, context)];
  return [head, group(indent([line, print(result, context)]))];
}

const block = (locals: readonly Assignment[], result: Expr, context: Context): Doc => [
  locals.map((local, index) => [
    index > 0 && local.comments?.length ? hardline : "",
    hardline,
    commentsAbove(local.comments),
    statementDoc(local, context),
  ]),
  hardline,
  hardline,
  labelled("return", result, context),
];

function pipeline(expr: Kind<"pipe">, context: Context): Doc {
  const steps: Doc[] = [];
  let source: Expr = expr;
  for (; source.type === "pipe"; source = source.input) {
    steps.unshift([line, commentsAbove(source.comments), "|> ", print(source.call, context)]);
  }
  return group([print(source, context, BINDS.sign), indent(steps), steps.length > 1 ? breakParent : ""]);
}
