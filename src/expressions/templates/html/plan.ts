/** Decides, before a template of details runs, how each action is escaped and what each text prints. */
import type { Span } from "../../../diagnostics/diagnostic.ts";
import type { Template, TemplateNode } from "../../../parse/template/tree.ts";
import type { Execution } from "../execution.ts";
import { BadHtml, type Context, isCssComment, merged, nudged, TEXT, throughText } from "./context.ts";
import { type Escaper, ownEscaper } from "./escape.ts";

export interface Escaping {
  readonly texts: ReadonlyMap<TemplateNode, string>;
  /** In the order in which they apply. */
  readonly escapers: ReadonlyMap<TemplateNode, readonly Escaper[]>;
}

const UNSUPPORTED = { js: "a script", srcset: "a srcset", css: "a string or url() of a style" };

function contentEscapers(context: Context, unsupported: (place: string) => Escaper[]): Escaper[] {
  const { content = "plain", urlPart, cssCloser } = context;
  if (content === "plain" || content === "meta") return [];
  if (content === "css" && isCssComment(context)) return ["dropped"];
  if (content === "css" && !cssCloser) return ["cssFiltered"];
  if (content !== "url") return unsupported(UNSUPPORTED[content]);
  if (urlPart === "unknown") throw new BadHtml("it is unclear which part of a link an action stands in");
  if (urlPart === "query") return ["urlEscaped"];
  return urlPart ? ["urlNormalized"] : ["urlFiltered", "urlNormalized"];
}

function escapersAt(context: Context, span: Span, run: Execution): Escaper[] {
  const unsupported = (place: string): Escaper[] => {
    run.unsupported(span, `Go's escaping of a value in ${place}`, "it is escaped as HTML text");
    return context.state === "value" ? [] : ["htmlEscaped"];
  };
  switch (context.state) {
    case "comment":
      return ["dropped"];
    case "name":
      return unsupported("an attribute's name");
    case "value":
      return [...contentEscapers(context, unsupported), context.quote ? "htmlEscaped" : "attributeEscaped"];
    default:
      return context.content && context.content !== "plain"
        ? contentEscapers(context, unsupported)
        : ["htmlEscaped"];
  }
}

/** Go refuses the whole template for a fault in any branch, and finds that out only when it first runs it. */
export function planEscaping(template: Template, run: Execution): Escaping {
  const texts = new Map<TemplateNode, string>();
  const escapers = new Map<TemplateNode, readonly Escaper[]>();
  const entered = new Map<string, { from: string; to?: Context }>();
  let place = template.span;

  const list = (nodes: readonly TemplateNode[], context: Context): Context => nodes.reduce(single, context);

  function invoke(name: string, context: Context): Context {
    const body = template.definitions.get(name);
    if (!body) throw new BadHtml(`no template is called "${name}"`);
    const from = JSON.stringify(context);
    const earlier = entered.get(name);
    if (earlier && earlier.from !== from) {
      run.unsupported(
        place,
        "one definition used in different parts of the HTML",
        "it is always escaped as for the first",
      );
    }
    if (earlier) return earlier.from === from ? (earlier.to ?? context) : context;
    entered.set(name, { from });
    const to = list(body, context);
    entered.set(name, { from, to });
    return to;
  }

  function single(context: Context, node: TemplateNode): Context {
    place = node.span;
    switch (node.kind) {
      case "text": {
        const [next, printed] = throughText(context, node.text);
        if (
          (context.content === "js" || /<script/i.test(node.text)) &&
          /\/[/*]/.test(node.text.replaceAll("://", ""))
        ) {
          run.unsupported(node.span, "Go's removal of comments from a script", "they stay");
        }
        texts.set(node, printed);
        return next;
      }
      case "action": {
        if (node.pipe.variables.length) return context;
        const next = nudged(context);
        const misplaced = node.pipe.commands.slice(0, -1).some(ownEscaper);
        if (
          misplaced ||
          (next.quote === "" &&
            next.content === "plain" &&
            node.pipe.commands.some((each) => ownEscaper(each) === "goHtml"))
        ) {
          throw new BadHtml("details do not allow html or urlquery at this place");
        }
        escapers.set(node, escapersAt(next, node.span, run));
        return next;
      }
      case "if":
      case "with":
      case "range":
        return merged(list(node.body, context), list(node.otherwise, context));
      case "invoke":
        return invoke(node.name, context);
      default:
        return context;
    }
  }

  try {
    if (list(template.body, TEXT).state !== "text")
      throw new BadHtml("it ends inside a tag, a comment or a script");
  } catch (error) {
    if (!(error instanceof BadHtml)) throw error;
    run.fail(place, error.message);
  }
  return { texts, escapers };
}
