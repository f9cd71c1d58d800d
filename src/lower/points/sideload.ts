/** `|sideload()` becomes a lookup in the values that its files had when the script was converted. */
import type { RowView, ValueType } from "../../expressions/row.ts";
import { mapWith } from "../../expressions/steps.ts";
import { renderTemplate, tagsOf } from "../../expressions/templates/index.ts";
import { bool, call, float, imported, int, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Template } from "../../parse/template/tree.ts";
import type { Value } from "../../pipeline/value.ts";
import type { Context, Lowering } from "../context.ts";
import { fieldColumn, withFields, withTags } from "../flow/columns.ts";
import { through } from "../flow/flow.ts";
import { viewOf } from "../flow/view.ts";

/** A value takes the type of its default. Undefined if it cannot. */
function asType(found: unknown, kind: Value["kind"]): Expr | undefined {
  if (!["string", "number", "boolean"].includes(typeof found)) return undefined;
  const text = String(found);
  if (kind === "string") return str(text);
  if (kind === "int") return /^[+-]?\d+$/.test(text) ? int(BigInt(text)) : undefined;
  if (kind === "float") return text.trim() && Number.isFinite(Number(text)) ? float(Number(text)) : undefined;
  return typeof found !== "number" && /^([01tf]|true|false)$/i.test(text)
    ? bool(/^[1t]/i.test(text))
    : undefined;
}

const pathOf = (template: Template, row: RowView, { script, report }: Context): Expr =>
  renderTemplate(template, { data: tagsOf(row), timeZone: script.estate.settings.timeZone, report }).text;

export const lookUp: Lowering<"lookUp"> = ({ files, order, fields: field, tags: tag }, [flow], context) => {
  const paths = order.map((template) => pathOf(template, viewOf(flow), context));
  function valueOf(key: string, kind: Value["kind"], fallback: Expr): Expr {
    const entries = Object.entries(files).flatMap(([path, values]) =>
      Object.hasOwn(values, key) ? [[str(path), asType(values[key], kind) ?? fallback] as const] : [],
    );
    if (!entries.length) return fallback;
    const dict = context.code.define(`${key}ByFile`, { type: "dictionary", entries });
    return paths.reduceRight(
      (otherwise, path) => call(imported("dict", "get"), { dict, key: path, default: otherwise }),
      fallback,
    );
  }
  const tagged = withTags(flow, [...tag.keys()], context);
  const columns = [
    ...[...field].map(
      ([key, value]) =>
        [fieldColumn(tagged, key), valueOf(key, value.kind, context.code.argument(value))] as const,
    ),
    ...[...tag].map(([key, value]) => [key, valueOf(key, "string", str(value))] as const),
  ];
  const typed = [...field].map(([key, { kind }]) => [key, { types: [kind as ValueType] }] as const);
  return withFields(through(tagged, [mapWith(columns)]), typed, context);
};
