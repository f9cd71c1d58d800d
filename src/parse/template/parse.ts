/** Text to the syntax tree of a Go template. */
import type { Node } from "ohm-js";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { badTemplate } from "../../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "../excerpt.ts";
import { RECIPE, type TemplateActionDict } from "../generated/template.ts";
import { checkLimit } from "../limits.ts";
import {
  build,
  buildAll,
  buildOptional,
  describeMismatch,
  Reader,
  spanOf,
  tokenOf,
  type Mismatch,
} from "../reader.ts";
import { checkTemplateBody } from "./check.ts";
import { characterOf, numberOf, refuse, unquote } from "./literals.ts";
import { scanTemplate } from "./scan.ts";
import type { Command, Operand, Pipe, Template, TemplateNode } from "./tree.ts";

type Binding = Pick<Pipe, "variables" | "assigns">;

/** Those of the template being read. */
let definitions: Map<string, readonly TemplateNode[]>;

const stringOf = (node: Node): string => unquote(tokenOf(node).text, spanOf(node));
const isBlank = (body: readonly TemplateNode[]): boolean =>
  body.every((node) => node.kind === "text" && !node.text.trim());

function define(nameNode: Node, bodyNode: Node): string {
  const [name, body] = [stringOf(nameNode), build<TemplateNode[]>(bodyNode)];
  if (isBlank(definitions.get(name) ?? [])) definitions.set(name, body);
  else if (!isBlank(body)) refuse(spanOf(nameNode), `"${name}" is defined twice.`);
  return name;
}

function atomOf(node: Node): Operand {
  const { symbol, text } = tokenOf(node);
  const span = spanOf(node);
  switch (symbol) {
    case "Field":
      return { kind: "field", of: { kind: "dot", span }, name: text.slice(1), span };
    case "Function":
      return { kind: "function", name: text, span };
    case "Variable":
      return { kind: "variable", name: text, span };
    case "String":
      return { kind: "string", value: unquote(text, span), span };
    case "Number":
      return numberOf(text, span);
    case "Character":
      return characterOf(text, span);
    case "Boolean":
      return { kind: "bool", value: text === "true", span };
    default:
      return { kind: symbol === "Dot" ? "dot" : "nil", span };
  }
}

const actions: TemplateActionDict<TemplateNode[] | TemplateNode | Pipe | Binding | Command | Operand> = {
  template: (items) => buildAll<TemplateNode | TemplateNode[]>(items).flat(),
  definition(_open, _define, name, _close, body, _end) {
    define(name, body);
    return [];
  },
  body: (items) => buildAll<TemplateNode>(items),
  item_text: (text) => ({ kind: "text", text: tokenOf(text).text, span: spanOf(text) }),
  item_action(_open, pipe, _close) {
    return { kind: "action", pipe: build<Pipe>(pipe), span: spanOf(this) };
  },
  item_control: (_open, branch) => build<TemplateNode>(branch),
  item_invoke(_open, _template, name, pipe, _close) {
    return { kind: "invoke", name: stringOf(name), pipe: buildOptional<Pipe>(pipe), span: spanOf(this) };
  },
  item_block: (open, _block, name, pipe, close, body, _end) => ({
    kind: "invoke",
    name: define(name, body),
    pipe: build<Pipe>(pipe),
    span: spanOf(open, close),
  }),
  item_jump(_open, word, _close) {
    return { kind: tokenOf(word).text as "break" | "continue", span: spanOf(this) };
  },
  branch(word, pipe, _close, body, ending) {
    const kind = tokenOf(word).text as "if" | "with" | "range";
    const otherwise = build<TemplateNode[] | TemplateNode>(ending);
    if (!Array.isArray(otherwise) && (kind === "range" || otherwise.kind !== kind)) {
      refuse(otherwise.span, `\`else ${otherwise.kind}\` cannot continue \`${kind}\`.`);
    }
    return {
      kind,
      pipe: build<Pipe>(pipe),
      body: build<TemplateNode[]>(body),
      otherwise: [otherwise].flat(),
      span: spanOf(word, pipe),
    };
  },
  ending_plain: (_end) => [],
  ending_else: (_open, _else, _close, body, _end) => build<TemplateNode[]>(body),
  ending_chained: (_open, _else, branch) => build<TemplateNode>(branch),
  pipe(binding, first, _bars, others, _lastBar) {
    const { variables, assigns } = buildOptional<Binding>(binding) ?? { variables: [], assigns: false };
    const span = spanOf(this);
    checkLimit("depth", others.numChildren, span);
    return { variables, assigns, commands: [build<Command>(first), ...buildAll<Command>(others)], span };
  },
  binding: (first, _comma, second, operator) => ({
    variables: [first, ...second.children].map((variable) => tokenOf(variable).text),
    assigns: tokenOf(operator).text === "=",
  }),
  command(operands) {
    const [head, ...args] = buildAll<Operand>(operands);
    return { head: head!, args, span: spanOf(this) };
  },
  operand(termNode, members) {
    const term = build<Operand>(termNode);
    checkLimit("nesting", members.numChildren, term.span);
    if (members.numChildren && !/field|variable|function|pipe/.test(term.kind))
      refuse(spanOf(this), "A constant has no fields.");
    return members.children.reduce(
      (of, member): Operand => ({
        kind: "field",
        of,
        name: tokenOf(member).text.slice(1),
        span: spanOf(termNode, member),
      }),
      term,
    );
  },
  term_pipe(_open, pipe, _close) {
    return { kind: "pipe", pipe: build<Pipe>(pipe), span: spanOf(this) };
  },
  atom: (token) => atomOf(token),
};

function explain(mismatch: Mismatch): Diagnostic {
  const { tokens, index, span, expected } = mismatch;
  const found = tokens[index]?.symbol;
  if (!found) return badTemplate(span, "An `if`, `with` or `range` has no `{{ end }}`.");
  if (found === "end" || found === "else")
    return badTemplate(span, `This \`${found}\` belongs to no \`if\`, \`with\` or \`range\`.`);
  const shown = expected.includes("Field") ? ["Field"] : expected;
  const words = { Field: "a value", String: "a name in double quotes", Variable: "a variable", Member: "" };
  return badTemplate(span, describeMismatch({ ...mismatch, expected: shown }, words));
}

const reader = new Reader(RECIPE, actions, explain);

/** Throws a Refusal where Go would not parse it. `functions` are those defined beyond Go's own. */
export function parseTemplate(excerpt: Excerpt, functions: readonly string[] = []): Template {
  definitions = new Map();
  const body = reader.read<TemplateNode[]>("template", scanTemplate(excerpt), excerpt);
  for (const each of [body, ...definitions.values()]) checkTemplateBody(each, functions);
  return { text: excerpt.text, body, definitions, span: excerpt.locate(0, excerpt.text.length) };
}
