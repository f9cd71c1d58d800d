/** `csv.from(csv: …)`, for annotated CSV. */
import { fail, unsupported } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { Columns } from "../tables/columns.ts";
import { CSV_TYPES } from "../tables/csv.ts";
import { GroupKey } from "../tables/group-key.ts";
import { pick, type Row } from "../tables/row.ts";
import { source } from "../tables/stream.ts";
import { table, type Table } from "../tables/table.ts";
import { toBool, toFloat, toInt, toTime, toUInt } from "../values/convert.ts";
import { COLUMN_TYPES, type ColumnType, nullOf, type Value } from "../values/value.ts";
import type { Package } from "./package.ts";

const READERS: Record<ColumnType, (text: string) => Value> = {
  bool: toBool,
  int: toInt,
  uint: toUInt,
  float: toFloat,
  time: toTime,
  string: String,
};
/** The annotation, the result's name and the table's number. */
const LEADING = 3;

function linesOf(text: string): string[][] {
  const lines: string[][] = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n|$)/g)) {
    lines.at(-1)!.push(quoted?.replaceAll('""', '"') ?? plain!);
    if (end !== ",") lines.push([]);
  }
  return lines.filter((cells) => cells.length > 1);
}

function tablesIn(block: readonly string[][]): Table[] {
  const annotation = (name: string): string[] =>
    block.find(([first]) => first === name) ?? fail(`missing expected annotation ${name.slice(1)}`);
  const [header = fail("missing expected header row"), ...lines] = block.filter(
    ([first]) => !first!.startsWith("#"),
  );
  const typeOf = (name: string): ColumnType =>
    COLUMN_TYPES.find((type) => CSV_TYPES[type].split(":")[0] === name.split(":")[0]) ??
    unsupported(`the CSV type ${name}`);
  const columns = header
    .slice(LEADING)
    .reduce(
      (all, label, index) => all.plus(label, typeOf(annotation("#datatype")[index + LEADING]!)),
      Columns.NONE,
    );
  const [defaults, inKey] = [
    annotation("#default"),
    columns.indexesWhere((_label, index) => annotation("#group")[index + LEADING] === "true"),
  ];
  const rowOf = (cells: readonly string[]): Row =>
    columns.types.map((type, index) => {
      const text = cells[index + LEADING] || defaults[index + LEADING];
      return text ? READERS[type](text) : nullOf(type);
    });
  const tableOf = (first: Row, rows: Row[]): Table =>
    table(new GroupKey(columns.pick(inKey), pick(first, inKey)), columns, rows);
  const byNumber = new Map<string, Row[]>();
  for (const cells of lines) byNumber.set(cells[2]!, [...(byNumber.get(cells[2]!) ?? []), rowOf(cells)]);
  return lines.length
    ? [...byNumber.values()].map((rows) => tableOf(rows[0]!, rows))
    : [tableOf(rowOf([]), [])];
}

export const csv: Package = {
  values: {
    from: builtin(
      "(?csv: string, ?mode: string, ?file: string) => stream[A]",
      (text?: string, mode = "annotations") => {
        if (text === undefined || mode !== "annotations")
          unsupported("CSV from a file, or without annotations,");
        const blocks: string[][][] = [];
        linesOf(text).forEach((cells, index, lines) =>
          cells[0]!.startsWith("#") && !lines[index - 1]?.[0]!.startsWith("#")
            ? blocks.push([cells])
            : blocks.at(-1)?.push(cells),
        );
        return source(() => blocks.flatMap(tablesIn));
      },
    ),
  },
};
