/** Follows HTML as `html/template` does, to know where an action stands. It also rewrites some of the text. */

export type Content = "plain" | "url" | "css" | "js" | "srcset" | "meta";

export interface Context {
  readonly state: "text" | "comment" | "tag" | "name" | "afterName" | "beforeValue" | "value" | "raw";
  /** The element whose opening tag or raw content this is, if it matters. */
  readonly element?: string;
  /** What the attribute or the raw element holds. */
  readonly content?: Content;
  /** The quote that ends an attribute's value; "" if a space does. */
  readonly quote?: string;
  readonly urlPart?: "path" | "query" | "unknown";
  /** What ends the string, `url(` or comment that is open in a style. */
  readonly cssCloser?: string;
}

export class BadHtml extends Error {}

export const TEXT: Context = { state: "text" };

const RAW_ELEMENTS: ReadonlyMap<string, Content> = new Map([
  ["script", "js"],
  ["style", "css"],
  ["textarea", "plain"],
  ["title", "plain"],
]);

const URL_ATTRIBUTE =
  /^(action|archive|background|cite|classid|codebase|data|formaction|href|icon|longdesc|manifest|poster|profile|usemap|xmlns)$|src|uri|url/;

function contentOf(attribute: string, element: string | undefined): Content {
  if (element === "meta" && attribute === "content") return "meta";
  if (attribute.startsWith("xmlns:")) return "url";
  const name = attribute.replace(/^data-|^[^:]*:/, "");
  if (name === "style" || name === "srcset") return name === "style" ? "css" : name;
  if (name === "srcdoc" || name === "srclang") return "plain";
  if (name.startsWith("on")) return "js";
  return URL_ATTRIBUTE.test(name) ? "url" : "plain";
}

/** One move: the next context, how much text it used, and what is printed for that text. */
type Move = readonly [next: Context, length: number, output?: string];

const withoutStrayBrackets = (text: string): string => text.replace(/<(?!!doctype)/gi, "&lt;");
const spaceAt = (text: string): number => /^[ \t\n\f\r]*/.exec(text)![0].length;

function inText(text: string): Move {
  const found = /<!--|<(\/?)([a-z](?:[:-]?[a-z\d])*)/i.exec(text);
  if (!found) return [TEXT, text.length, withoutStrayBrackets(text)];
  const [whole, closes, name] = found;
  const before = withoutStrayBrackets(text.slice(0, found.index));
  const length = found.index + whole.length;
  if (!name) return [{ state: "comment" }, length, before];
  const element = name.toLowerCase();
  const matters = !closes && (RAW_ELEMENTS.has(element) || element === "meta");
  return [{ state: "tag", element: matters ? element : undefined }, length, before + whole];
}

function nameAt(text: string): string {
  const name = /^[^ \t\n\f\r=>]*/.exec(text)![0];
  if (/['"<]/.test(name)) throw new BadHtml(`${name} is not an attribute's name`);
  return name;
}

function inTag(context: Context, text: string): Move {
  const { element } = context;
  if (spaceAt(text)) return [context, spaceAt(text)];
  if (text.startsWith(">")) {
    const content = RAW_ELEMENTS.get(element ?? "");
    return [content ? { state: "raw", element, content } : TEXT, 1];
  }
  const name = nameAt(text);
  if (!name) throw new BadHtml("an attribute has no name");
  const state = name.length === text.length ? "name" : "afterName";
  return [{ state, element, content: contentOf(name.toLowerCase(), element) }, name.length];
}

const CSS_CLOSERS: Readonly<Record<string, string>> = { "/*": "*/", "//": "\n", '"': '"', "'": "'" };
export const isCssComment = ({ cssCloser }: Context): boolean => cssCloser === "*/" || cssCloser === "\n";

/** Gives the style without its comments. */
function throughCss(context: Context, css: string): [Context, string] {
  let { cssCloser } = context;
  let output = "";
  for (const [token] of css.matchAll(/\\[^]|\/\*|\*\/|\/\/|\burl\s*\(\s*["']?|[^]/gi)) {
    const inComment = isCssComment({ ...context, cssCloser });
    if (!cssCloser)
      cssCloser = /^url/i.test(token) ? (CSS_CLOSERS[token.at(-1)!] ?? ")") : CSS_CLOSERS[token];
    else if (token === cssCloser) cssCloser = undefined;
    if (inComment && !cssCloser) output += token === "\n" ? token : " ";
    else if (!isCssComment({ ...context, cssCloser })) output += token;
  }
  return [{ ...context, cssCloser }, output];
}

function inValue(context: Context, text: string): Move {
  const { quote, element, content, urlPart } = context;
  const end = quote ? text.indexOf(quote) : text.search(/[ \t\n\f\r>]/);
  if (!quote && /["'<=`]/.test(end < 0 ? text : text.slice(0, end))) {
    throw new BadHtml("an attribute's value needs quotes");
  }
  if (end >= 0) return [{ state: "tag", element }, end + (quote ? 1 : 0)];
  if (content === "css") return [throughCss(context, text)[0], text.length];
  if (content !== "url") return [context, text.length];
  const started = urlPart ?? (spaceAt(text) < text.length ? "path" : undefined);
  return [
    { ...context, urlPart: /[#?]/.test(text.replace(/&#x?[\da-f]+;/gi, "")) ? "query" : started },
    text.length,
  ];
}

function inRawElement(context: Context, text: string): Move {
  const end = text.search(new RegExp(`</${context.element}[> \\t\\n\\f/]`, "i"));
  if (end === 0) return [TEXT, 0];
  const inside = end < 0 ? text : text.slice(0, end);
  if (context.content !== "css") {
    return [context, inside.length, context.content === "js" ? inside : withoutStrayBrackets(inside)];
  }
  const [next, output] = throughCss(context, inside);
  return [next, inside.length, output];
}

function move(context: Context, text: string): Move {
  switch (context.state) {
    case "text":
      return inText(text);
    case "comment":
      return text.includes("-->") ? [TEXT, text.indexOf("-->") + 3, ""] : [context, text.length, ""];
    case "tag":
      return inTag(context, text);
    case "name": {
      const { length } = nameAt(text);
      return [length < text.length ? { ...context, state: "afterName" } : context, length];
    }
    case "afterName":
      if (spaceAt(text)) return [context, spaceAt(text)];
      return text.startsWith("=")
        ? [{ ...context, state: "beforeValue" }, 1]
        : [{ state: "tag", element: context.element }, 0];
    case "beforeValue": {
      if (spaceAt(text)) return [context, spaceAt(text)];
      const quote = /^["']?/.exec(text)![0];
      return [{ ...context, state: "value", quote }, quote.length];
    }
    case "value":
      return inValue(context, text);
    case "raw":
      return inRawElement(context, text);
  }
}

/** The context after some text, and that text as Go prints it. Throws BadHtml where Go refuses it. */
export function throughText(start: Context, text: string): [Context, string] {
  let context = start;
  let printed = "";
  for (let rest = text; rest;) {
    const [next, length, output = rest.slice(0, length)] = move(context, rest);
    context = next;
    printed += output;
    rest = rest.slice(length);
  }
  return [context, printed];
}

/** The context of an action that stands where a name or a value may begin. */
export function nudged(context: Context): Context {
  if (context.state === "beforeValue") return { ...context, state: "value", quote: "" };
  const beginsName = context.state === "tag" || context.state === "afterName";
  return beginsName ? { state: "name", element: context.element, content: "plain" } : context;
}

const PARTS = ["state", "element", "content", "quote", "cssCloser"] as const;

/** The context after two branches. */
export function merged(a: Context, b: Context): Context {
  for (const [one, other] of [
    [a, b],
    [nudged(a), nudged(b)],
  ] as const) {
    if (!PARTS.every((part) => one[part] === other[part])) continue;
    return one.urlPart === other.urlPart ? one : { ...one, urlPart: "unknown" };
  }
  throw new BadHtml("its branches end in different parts of the HTML");
}
