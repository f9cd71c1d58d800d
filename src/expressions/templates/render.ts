/** `{{ .ID }} is {{ if eq .Level "OK" }}up{{ end }}` becomes `"${r.id} is ${if r.level == "OK" then "up" else ""}"`. */
import type { Report } from "../../diagnostics/diagnostic.ts";
import { FALSE, isFalse, not, str, text, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Template, TemplateNode } from "../../parse/template/tree.ts";
import { evaluateCommands, evaluatePipe } from "./evaluate.ts";
import { Execution, TooLarge } from "./execution.ts";
import { truth } from "./functions.ts";
import { printEscaped } from "./html/escape.ts";
import { type Escaping, planEscaping } from "./html/plan.ts";
import { NO_VALUE, print } from "./print.ts";
import { range, SKIPPING, STOPPED } from "./range.ts";
import { boolValue, eitherText, NIL, stringValue, type Value, whenPresent } from "./value.ts";

export interface TemplateScope {
  /** The template's dot. */
  readonly data: Value;
  /** Whether Kapacitor runs it with `html/template`. */
  readonly html?: boolean;
  /** What `.Time.Local` means. */
  readonly timeZone: string;
  readonly report: Report;
}

export interface Rendered {
  /** A string that is never null. Evaluating it cannot end a run, even where `valid` is false. */
  readonly text: Expr;
  /** False where Go's execution fails. For most templates this is the constant `true`. */
  readonly valid: Expr;
}

const DEEPEST_CALL = 50;

const mayLoop = (nodes: readonly TemplateNode[]): boolean =>
  nodes.some(
    (node) =>
      node.kind === "range" ||
      node.kind === "invoke" ||
      ("body" in node && mayLoop([...node.body, ...node.otherwise])),
  );

function execute(template: Template, data: Value, run: Execution, escaping: Escaping | undefined): Expr {
  let depth = 0;

  function list(nodes: readonly TemplateNode[], dot: Value): Expr {
    const pieces: Expr[] = [];
    for (const [index, node] of nodes.entries()) {
      run.step();
      pieces.push(single(node, dot));
      const skipping = truth(run.variable(SKIPPING));
      if (isFalse(skipping)) continue;
      const rest = (): Expr => {
        run.assign(SKIPPING, boolValue(FALSE));
        return list(nodes.slice(index + 1), dot);
      };
      pieces.push(run.branch(not(skipping), rest, () => str(""), eitherText));
      break;
    }
    const all = text(...pieces);
    run.bounded(stringValue(all));
    return all;
  }

  function invoke(body: readonly TemplateNode[], dot: Value): Expr {
    if (++depth > DEEPEST_CALL) throw new TooLarge();
    const { variables } = run;
    run.variables = [{ name: "$", value: dot }];
    const result = list(body, dot);
    run.variables = variables;
    depth--;
    return result;
  }

  function single(node: TemplateNode, dot: Value): Expr {
    const site = { run, span: node.span };
    switch (node.kind) {
      case "text":
        return str(escaping?.texts.get(node) ?? node.text);
      case "action": {
        const value = evaluatePipe(node.pipe, dot, run);
        if (node.pipe.variables.length) return str("");
        return escaping
          ? printEscaped(value, node.pipe, escaping.escapers.get(node) ?? [], site)
          : print(value, site, NO_VALUE);
      }
      case "if":
      case "with":
        return run.scoped(() => {
          const value = evaluatePipe(node.pipe, dot, run);
          const then = (): Expr => list(node.body, node.kind === "with" ? whenPresent(value) : dot);
          return run.branch(truth(value), then, () => list(node.otherwise, dot), eitherText);
        });
      case "range":
        return run.scoped(() => {
          const collection = evaluateCommands(node.pipe, dot, run);
          if (!node.pipe.assigns) for (const name of node.pipe.variables) run.declare(name, collection);
          const body = (element: Value): Expr => list(node.body, element);
          const otherwise = (): Expr => list(node.otherwise, dot);
          return range(
            collection,
            { pipe: node.pipe, hasInnerLoop: mayLoop(node.body), body, otherwise },
            site,
          );
        });
      case "invoke": {
        const body = template.definitions.get(node.name);
        if (!body) run.fail(node.span, `no template is called "${node.name}"`);
        return invoke(body ?? [], node.pipe ? evaluatePipe(node.pipe, dot, run) : NIL);
      }
      case "break":
      case "continue":
        run.assign(SKIPPING, boolValue(TRUE));
        if (node.kind === "break") run.assign(STOPPED, boolValue(TRUE));
        return str("");
    }
  }

  return invoke(template.body, data);
}

/** Runs a template over any data. */
export function renderTemplate(
  template: Template,
  { data, html, timeZone, report }: TemplateScope,
): Rendered {
  const run = new Execution(timeZone, report);
  try {
    const result = execute(template, data, run, html ? planEscaping(template, run) : undefined);
    return { text: isFalse(run.valid) ? str("") : result, valid: run.valid };
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    run.unsupported(template.span, "so many turns of loops or calls", "its source is used as it stands");
    return { text: str(template.text), valid: TRUE };
  }
}
