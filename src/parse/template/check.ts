/** What Go checks while it parses a template, beyond the grammar. */
import { didYouMean } from "../suggest.ts";
import { refuse } from "./literals.ts";
import type { Operand, Pipe, TemplateNode } from "./tree.ts";

const BUILT_IN =
  "and call eq ge gt html index js le len lt ne not or print printf println slice urlquery".split(" ");
const CONSTANTS = new Set(["dot", "nil", "string", "bool", "int", "float"]);

interface Scope {
  readonly functions: readonly string[];
  readonly variables: string[];
  readonly inRange: boolean;
}

export function checkTemplateBody(body: readonly TemplateNode[], functions: readonly string[]): void {
  checkBody(body, { functions, variables: ["$"], inRange: false });
}

function checkBody(body: readonly TemplateNode[], scope: Scope): void {
  for (const node of body) {
    if ("body" in node) {
      const inner = { ...scope, variables: [...scope.variables] };
      checkPipe(node.pipe, inner, node.kind === "range" ? 2 : 1);
      checkBody(node.body, { ...inner, inRange: scope.inRange || node.kind === "range" });
      checkBody(node.otherwise, inner);
    } else if ("pipe" in node) {
      if (node.pipe) checkPipe(node.pipe, scope);
    } else if (node.kind !== "text" && !scope.inRange) {
      refuse(node.span, `\`${node.kind}\` is outside any \`range\`.`);
    }
  }
}

function checkPipe({ variables, commands, span }: Pipe, scope: Scope, mostVariables = 1): void {
  if (variables.length > mostVariables) refuse(span, "Only `range` can set two variables.");
  scope.variables.push(...variables);
  commands.forEach(({ head, args }, index) => {
    if (index > 0 && CONSTANTS.has(head.kind))
      refuse(head.span, "What follows `|` must be a function or a method.");
    for (const operand of [head, ...args]) checkOperand(operand, scope);
  });
}

function checkOperand(operand: Operand, scope: Scope): void {
  while (operand.kind === "field") operand = operand.of;
  if (operand.kind === "pipe") checkPipe(operand.pipe, scope);
  if (operand.kind === "variable" && !scope.variables.includes(operand.name)) {
    refuse(operand.span, `\`${operand.name}\` is not defined.`, didYouMean(operand.name, scope.variables));
  }
  if (
    operand.kind === "function" &&
    !BUILT_IN.includes(operand.name) &&
    !scope.functions.includes(operand.name)
  ) {
    refuse(
      operand.span,
      `There is no function called \`${operand.name}\` here.`,
      hintFor(operand.name, scope),
    );
  }
}

function hintFor(name: string, { functions }: Scope): string {
  if (name.startsWith("json")) return "Of an alert's templates, only `details` has it.";
  if (/^[A-Z][a-z]|^ID$/.test(name)) return `Did you mean \`.${name}\`?`;
  return (
    didYouMean(name, [...BUILT_IN, ...functions]) ??
    "If this is a placeholder for Jinja or a like tool, convert the filled-in script."
  );
}
