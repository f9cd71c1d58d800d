/** Text to the syntax tree of a `SELECT`. */
import type { Node } from "ohm-js";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { badQuery } from "../../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "../excerpt.ts";
import { RECIPE, type InfluxQLActionDict } from "../generated/influxql.ts";
import {
  build,
  buildAll,
  buildOptional,
  describeMismatch,
  Reader,
  spanOf,
  tokenOf,
  tokensOf,
  type Mismatch,
} from "../reader.ts";
import { expressionActions, PRECEDENCE, refuse, valueOf } from "./expressions.ts";
import { isKeyword, scanInfluxQL } from "./scan.ts";
import {
  descendants,
  type Fill,
  type Measurement,
  type QueryExpression,
  type Select,
  type SelectField,
} from "./tree.ts";

type Limits = Pick<Select, "limit" | "offset" | "seriesLimit" | "seriesOffset">;

const listOf = <T>(first: Node, others: Node): T[] => [build<T>(first), ...buildAll<T>(others)];
const countOf = (optional: Node): number =>
  optional.numChildren ? Number(tokenOf(optional.child(0)).text) : 0;

const statementActions: InfluxQLActionDict<
  Select | SelectField | Measurement | QueryExpression[] | QueryExpression | Limits | Fill | boolean | string
> = {
  query: (_before, select, _after) => build<Select>(select),
  select(
    _select,
    field,
    _commas,
    fields,
    into,
    _from,
    source,
    _separators,
    sources,
    where,
    groupBy,
    fill,
    orderBy,
    limits,
    timeZone,
  ) {
    return {
      kind: "select",
      fields: listOf(field, fields),
      into: buildOptional(into),
      sources: listOf(source, sources),
      where: buildOptional(where),
      groupBy: buildOptional(groupBy) ?? [],
      fill: buildOptional(fill),
      descending: buildOptional(orderBy) ?? false,
      ...build<Limits>(limits),
      timeZone: buildOptional(timeZone),
      span: spanOf(this),
    };
  },
  field(argument, _as, alias) {
    const expression = build<QueryExpression>(argument);
    for (const part of descendants(expression)) {
      if (part.kind === "binary" && PRECEDENCE[part.operator] <= PRECEDENCE["="]) {
        refuse(part.span, `\`${part.operator}\` belongs in WHERE, not among the fields.`);
      }
    }
    return { expression, alias: alias.children.map(valueOf)[0] || undefined, span: spanOf(this) };
  },
  into: (_into, path, _colon, _measurement) => build<Measurement>(path),
  source_subquery: (_open, select, _close) => build<Select>(select),
  path(first, _dots, others) {
    const span = spanOf(this);
    const segments = [first, ...others.children].map((node) => (node.sourceString ? valueOf(node) : ""));
    const regexes = tokensOf(this).filter(({ symbol }) => symbol === "Regex");
    const isRegex = tokensOf(this).at(-1) === regexes[0];
    if (segments.length > 3 || (regexes.length && !isRegex)) {
      refuse(
        span,
        "A source is a database, a retention policy and a measurement.",
        "Put a name that has dots in double quotes.",
      );
    }
    const [name = "", retentionPolicy = "", database = ""] = segments.reverse();
    return { kind: "measurement", database, retentionPolicy, name, isRegex, span };
  },
  where: (_where, condition) => build<QueryExpression>(condition),
  groupBy: (_group, _by, first, _commas, others) => listOf<QueryExpression>(first, others),
  fill(_fill, argument, _close) {
    const fill = build<QueryExpression>(argument);
    if (fill.kind === "int" || fill.kind === "float") return Number(fill.value);
    if (fill.kind === "name" && /^(null|none|previous|linear)$/.test(fill.name)) return fill.name;
    return refuse(fill.span, "`fill` takes a number, `null`, `none`, `previous` or `linear`.");
  },
  orderBy: (_order, _by, ordering) => build<boolean>(ordering),
  ordering_column(column, direction) {
    if (valueOf(column) !== "time") refuse(spanOf(column), "InfluxQL can order only by `time`.");
    return buildOptional<boolean>(direction) ?? false;
  },
  direction: (word) => tokenOf(word).symbol === "DESC",
  limits: (_limit, limit, _offset, offset, _seriesLimit, seriesLimit, _seriesOffset, seriesOffset) => ({
    limit: countOf(limit),
    offset: countOf(offset),
    seriesLimit: countOf(seriesLimit),
    seriesOffset: countOf(seriesOffset),
  }),
  timeZone(_tz, name, _close) {
    const timeZone = valueOf(name) || "UTC";
    try {
      new Intl.DateTimeFormat("en-US", { timeZone });
      return timeZone;
    } catch {
      return refuse(spanOf(name), `There is no time zone called ${timeZone}.`);
    }
  },
};

const WORDS = {
  ...Object.fromEntries(
    [
      "Function",
      "Sign",
      "*",
      "DISTINCT",
      "Float",
      "Duration",
      "Boolean",
      "Operator",
      "Match",
      ";",
      "::",
      ".",
    ].map((symbol) => [symbol, ""]),
  ),
  Name: "a name",
  String: "a string",
  Integer: "a number",
  Regex: "a regular expression",
  Fill: "`fill`",
  Zone: "`tz`",
  "end of input": "the end of the query",
};

function explain(mismatch: Mismatch): Diagnostic {
  const { tokens, index, span, expected } = mismatch;
  const found = tokens[index];
  let hint: string | undefined;
  if (index === 0 || tokens[index - 1]?.symbol === ";") hint = "Kapacitor runs a single SELECT.";
  else if (found && isKeyword(found) && expected.includes("Name"))
    hint = `If \`${found.text}\` is a name, put it in double quotes.`;
  else if (found?.symbol === "String" && expected.includes("Name")) hint = "Names take double quotes.";
  else if (found?.text === "=" && tokens[index - 1]?.text === "=")
    hint = "InfluxQL compares with a single `=`.";
  const shown = expected.includes("Float") ? ["a value"] : expected;
  return badQuery(
    span,
    describeMismatch({ ...mismatch, expected: shown }, { ...WORDS, "a value": "a name or a value" }),
    hint,
  );
}

const reader = new Reader(RECIPE, { ...statementActions, ...expressionActions }, explain);

/** Throws a Refusal unless the text is one `SELECT`. */
export function parseSelect(excerpt: Excerpt): Select {
  return reader.read("query", scanInfluxQL(excerpt), excerpt);
}
