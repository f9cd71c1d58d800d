/** Text to the syntax tree of a script or of a lone lambda. Both throw a Refusal. */
import type { Node } from "ohm-js";
import { Refusal, type Diagnostic } from "../../diagnostics/diagnostic.ts";
import { badSyntax, emptyScript } from "../../diagnostics/kinds/syntax.ts";
import { wholeScript, type Excerpt } from "../excerpt.ts";
import type { BinaryOperator } from "../expression.ts";
import { RECIPE, type TickScriptActionDict } from "../generated/tickscript.ts";
import { associate } from "../precedence.ts";
import {
  build,
  buildAll,
  describeMismatch,
  locator,
  Reader,
  spanOf,
  tokenOf,
  tokensOf,
  type Mismatch,
} from "../reader.ts";
import { atomOf, unquote } from "./literals.ts";
import { scanTickScript } from "./scan.ts";
import type { Link, Name, Script, Statement, Syntax } from "./tree.ts";

// prettier-ignore
const PRECEDENCE: Record<BinaryOperator, number> = {
  OR: 0,
  AND: 1,
  "==": 2, "!=": 2, "=~": 2, "!~": 2,
  "<": 3, "<=": 3, ">": 3, ">=": 3,
  "+": 4, "-": 4,
  "*": 5, "/": 5, "%": 5,
};

const textOf = (node: Node): string => tokenOf(node).text;
const atom = (node: Node): Syntax => atomOf(tokenOf(node), locator());
const commentsIn = (node: Node): string[] => tokensOf(node).flatMap(({ comment }) => comment ?? []);

/** A chain's links keep their own comments, so its statement takes only those before them. */
function commentOf(statement: Node, value: Syntax): string[] {
  const end = value.kind === "chain" ? value.head.span.end : Infinity;
  return tokensOf(statement).flatMap((token) => (token.start < end && token.comment) || []);
}

const actions: TickScriptActionDict<Statement[] | Statement | Syntax[] | Syntax | Link> = {
  script: (statements) => buildAll<Statement>(statements),
  statement_variable(keyword, name, _equals, expression) {
    const value = build<Syntax>(expression);
    return {
      kind: "variable",
      name: textOf(name),
      value,
      comment: commentOf(this, value),
      span: spanOf(keyword, name),
    };
  },
  statement_parameter(_var, name, type) {
    return {
      kind: "parameter",
      name: textOf(name),
      type: atom(type) as Name,
      comment: commentsIn(this),
      span: spanOf(this),
    };
  },
  statement_dbrp(_dbrp, database, _dot, policy) {
    return {
      kind: "dbrp",
      database: unquote(textOf(database)),
      retentionPolicy: unquote(textOf(policy)),
      span: spanOf(this),
    };
  },
  statement_expression(expression) {
    const value = build<Syntax>(expression);
    return { kind: "expression", value, comment: commentOf(this, value), span: value.span };
  },
  expression_chain(head, links) {
    return { kind: "chain", head: atom(head) as Name, links: buildAll<Link>(links), span: spanOf(this) };
  },
  expression_lambda(_lambda, body) {
    return { kind: "lambda", body: build<Syntax>(body), span: spanOf(this) };
  },
  expression_list(_open, items, _commas, _close) {
    return { kind: "list", items: items.children.map(atom), span: spanOf(this) };
  },
  link_call(operator, name, args) {
    return {
      operator: textOf(operator) as Link["operator"],
      name: textOf(name),
      args: build<Syntax[]>(args),
      comment: commentsIn(this),
      span: spanOf(name, args),
    };
  },
  link_read(_dot, name) {
    return { operator: ".", name: textOf(name), comment: commentsIn(this), span: spanOf(name) };
  },
  arguments: (_open, args, _commas, _close) => buildAll<Syntax>(args),
  operation: (first, operators, operands) =>
    associate(
      build<Syntax>(first),
      operators.children.map((operator, index) => [
        textOf(operator) as BinaryOperator,
        build<Syntax>(operands.child(index)),
      ]),
      PRECEDENCE,
      (operator, left, right, span): Syntax => ({ kind: "binary", operator, left, right, span }),
    ),
  operand_call(name, args) {
    return { kind: "call", name: textOf(name), args: build<Syntax[]>(args), span: spanOf(this) };
  },
  operand_name: (name) => atom(name),
  operand_parentheses: (_open, inner, _close) => build<Syntax>(inner),
  operand_unary(operator, operand) {
    return {
      kind: "unary",
      operator: textOf(operator) as "-" | "!",
      operand: build<Syntax>(operand),
      span: spanOf(this),
    };
  },
  atom: (token) => atom(token),
};

const WORDS = {
  ...Object.fromEntries(
    ["String", "Number", "Duration", "Boolean", "Regex", "Star", "!", "[", "lambda:"].map((symbol) => [
      symbol,
      "a value",
    ]),
  ),
  Name: "a name",
  Operator: "an operator",
  "-": "",
  var: "",
  dbrp: "",
  Reference: "a name in double quotes",
};

function explain(mismatch: Mismatch): Diagnostic {
  const { tokens, index, span, expected } = mismatch;
  const [before, found] = [tokens[index - 1], tokens[index]];
  const wantsValue = expected.includes("Number");
  const wantsStatement = expected.includes("var") || expected.includes("end of input");
  const shown = wantsStatement ? [] : wantsValue ? ["Number"] : expected;

  let hint: string | undefined;
  if (found && found.start === before?.end && /Number|Duration/.test(before.symbol)) {
    hint = "A duration is one whole number and one unit, as in `90m`; a number has no exponent.";
  } else if (found?.symbol === "=") hint = "To compare, write `==`.";
  else if (/^(and|or)$/i.test(found?.text ?? "")) hint = `Write \`${found!.text.toUpperCase()}\`.`;
  else if (found?.symbol === "|" && before?.symbol === "|")
    hint = "For either of two conditions, write `OR`.";
  return badSyntax(span, describeMismatch({ ...mismatch, expected: shown }, WORDS), hint);
}

const reader = new Reader(RECIPE, actions, explain);

export function parseScript(text: string): Script {
  const excerpt = wholeScript(text);
  const { tokens, opening } = scanTickScript(excerpt);
  if (!tokens.length) throw new Refusal(emptyScript({ start: 0, end: 0 }, text.trim() !== ""));
  return { statements: reader.read("script", tokens, excerpt), comment: opening };
}

/** What follows `lambda:`. */
export function parseLambdaBody(excerpt: Excerpt): Syntax {
  return reader.read("operation", scanTickScript(excerpt).tokens, excerpt);
}
