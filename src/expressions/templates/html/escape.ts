/** Prints a value in an alert's details. */
import { call, ifElse, library, str } from "../../../flux/build.ts";
import type { Expr } from "../../../flux/tree.ts";
import type { Command, Pipe } from "../../../parse/template/tree.ts";
import type { Site } from "../execution.ts";
import { print } from "../print.ts";
import type { Value } from "../value.ts";

/** Definitions in the library, but for `dropped`. */
export type Escaper =
  | "dropped"
  | "htmlEscaped"
  | "jsonInHtml"
  | "attributeEscaped"
  | "urlFiltered"
  | "urlNormalized"
  | "urlEscaped"
  | "cssFiltered"
  | "goHtml"
  | "goUrlQuery";

/** A pipeline that ends in `html` or `urlquery` uses that in place of the like escaper of its context. */
const REPLACED_BY: Partial<Record<Escaper, Escaper>> = {
  htmlEscaped: "goHtml",
  urlNormalized: "goUrlQuery",
  urlEscaped: "goUrlQuery",
};

export function ownEscaper({ head }: Command): Escaper | undefined {
  if (head.kind !== "function") return undefined;
  return head.name === "html" ? "goHtml" : head.name === "urlquery" ? "goUrlQuery" : undefined;
}

function escaped(v: Expr, escaper: Escaper): Expr {
  const needsNone = v.type === "string" && /^\w+$/.test(v.value) && escaper !== "cssFiltered";
  if (escaper === "dropped") return str("");
  return needsNone ? v : call(library(escaper), { v });
}

export function printEscaped(value: Value, pipe: Pipe, escapers: readonly Escaper[], site: Site): Expr {
  const own = ownEscaper(pipe.commands.at(-1)!);
  if (value.kind === "choice" && own) {
    const way = (each: Value): Expr => printEscaped(each, pipe, escapers, site);
    return ifElse(value.test, way(value.then), way(value.otherwise));
  }
  if (
    own &&
    value.kind === "scalar" &&
    value.unescaped &&
    escapers.some((each) => REPLACED_BY[each] === own)
  ) {
    return escapers.map((each) => (REPLACED_BY[each] === own ? own : each)).reduce(escaped, value.unescaped);
  }
  const isPlain = value.kind === "scalar" && value.plain;
  if (value.kind === "scalar" && value.isJson && escapers.join() === "htmlEscaped")
    return escaped(value.value, "jsonInHtml");
  return escapers
    .filter((each) => !isPlain || each !== "htmlEscaped")
    .reduce(escaped, print(value, site, ""));
}
