/** Go's `html/template`, which renders an alert's details: how a value is escaped depends on where in the markup it lands. */
import { show } from "../go/fmt.ts";
import { type GoValue, NotModelled } from "../go/values.ts";
import { entity, percentEncoded } from "./builtins.ts";

const TAG = /<\/?[a-z](?:"[^"]*"|'[^']*'|[^"'>])*/iy;
const OPEN_ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"([^"]*)|'([^']*)|([^\s"']*))$/;
const URL_ATTRIBUTE =
  /^(action|archive|background|cite|codebase|data|formaction|href|icon|longdesc|manifest|poster|usemap)$|src|ur[il]/;

const escapeText = (text: string): string => text.replace(/["&'+<>\0]/g, entity);

function escapeUrl(text: string, before: string): string {
  if (/[?#]/.test(before)) return text.replace(/[^\w.~-]/gu, percentEncoded);
  const scheme = before === "" ? /^([^:/]*):/.exec(text)?.[1] : undefined;
  if (scheme !== undefined && !/^(https?|mailto)$/i.test(scheme)) return "#ZgotmplZ";
  return text.replace(/%(?![\da-f]{2})|[^\w.~!#$&*+,/:;=?@[\]%-]/giu, percentEncoded);
}

export class HtmlOutput {
  text = "";
  /** The template's own text of the tag that is open, if one is. */
  private tag = "";
  private inComment = false;
  /** The script or style element that is open. */
  private code: string | undefined;

  literal(markup: string): void {
    for (let at = 0; at < markup.length; at++) {
      const char = markup.charAt(at);
      const rest = char === "<" || char === "-" ? markup.slice(at, at + 9).toLowerCase() : "";
      if (this.inComment) {
        this.inComment = !rest.startsWith("-->");
        if (!this.inComment) at += 2;
      } else if (this.tag) this.continueTag(char);
      else if (this.code && !rest.startsWith(`</${this.code}`)) this.text += char;
      else if (rest.startsWith("<!--")) {
        this.inComment = true;
        at += 3;
      } else if (/^<\/?[a-z]/.test(rest)) this.continueTag(char);
      else this.text += char === "<" && rest !== "<!doctype" ? "&lt;" : char;
    }
  }

  private continueTag(char: string): void {
    TAG.lastIndex = 0;
    const closes = char === ">" && TAG.exec(this.tag)?.[0] === this.tag;
    if (closes) this.code = /^<(script|style)\b/i.exec(this.tag)?.[1]?.toLowerCase();
    this.tag = closes ? "" : this.tag + char;
    this.text += char;
  }

  /** `escaper` is the function that ends the pipe: `html` and `urlquery` stand in for the escaping that they equal. */
  value(value: GoValue, escaper?: string): void {
    if (this.inComment) return;
    if (this.code) throw new NotModelled(`a value inside <${this.code}> in an alert's details`);
    const text = value === null ? "" : show(value);
    if (this.tag) this.text += this.inAttribute(text, escaper);
    else this.text += escaper === "html" ? text : escapeText(text);
  }

  private inAttribute(text: string, escaper?: string): string {
    const [, name = "", double, single, bare] = OPEN_ATTRIBUTE.exec(this.tag.toLowerCase()) ?? [];
    const isPlainStyle = name === "style" && /^[\w #.,%-]*$/.test(text);
    if (!name || name.startsWith("on") || (name === "style" && !isPlainStyle)) {
      throw new NotModelled("a value in a tag's name, script or style in an alert's details");
    }
    const isUrl = URL_ATTRIBUTE.test(name.replace(/^data-|^.*:/, "")) && escaper !== "urlquery";
    const escaped = isUrl ? escapeUrl(text, double ?? single ?? bare ?? "") : text;
    if (bare !== undefined) return escaped.replace(/["&'+<>=`\t\n\v\f\r ]/g, entity) || "ZgotmplZ";
    return escaper === "html" ? escaped : escapeText(escaped);
  }
}
