/** Annotated CSV, as InfluxDB's query API writes it. */
import { stringify } from "../values/format.ts";
import { formatTime } from "../values/time.ts";
import { Time, type ColumnType, type Value } from "../values/value.ts";
import type { Result } from "./execute.ts";
import type { Table } from "./table.ts";

export const CSV_TYPES: Readonly<Record<ColumnType, string>> = {
  bool: "boolean",
  int: "long",
  uint: "unsignedLong",
  float: "double",
  string: "string",
  time: "dateTime:RFC3339",
};

/** A null is empty. */
export const cellText = (cell: Value): string =>
  cell instanceof Time ? formatTime(cell.value) : (stringify(cell) ?? "");

const escaped = (text: string): string =>
  /[",\r\n]|^\s|^\\\.$/.test(text)
    ? `"${text.replaceAll('"', '""').replaceAll("\r", "").replaceAll("\n", "\r\n")}"`
    : text;

const line = (cells: readonly string[]): string => `${cells.map(escaped).join(",")}\r\n`;

/** An empty table has no row to show its key, which goes into the defaults. */
function annotations(name: string, { columns, key, rows }: Table, number: number): string {
  const defaults = columns.labels.map((label) =>
    rows.length === 0 && key.has(label) ? cellText(key.get(label)!) : "",
  );
  return [
    ["#datatype", "string", "long", ...columns.types.map((type) => CSV_TYPES[type])],
    ["#group", "false", "false", ...columns.labels.map((label) => String(key.has(label)))],
    ["#default", name, rows.length === 0 ? String(number) : "", ...defaults],
    ["", "result", "table", ...columns.labels],
  ]
    .map(line)
    .join("");
}

export function* annotatedCsvLines(results: readonly Result[]): Generator<string> {
  for (const { name, tables } of results) {
    for (const [number, table] of tables.entries()) {
      const before = tables[number - 1];
      const alike = before?.columns === table.columns && before.key.columns === table.key.columns;
      if (!alike || before.rows.length === 0 || table.rows.length === 0) {
        yield (before ? "\r\n" : "") + annotations(name, table, number);
      }
      for (const row of table.rows) yield line(["", "", String(number), ...row.map(cellText)]);
    }
    yield "\r\n";
  }
}

export const annotatedCsv = (results: readonly Result[]): string => [...annotatedCsvLines(results)].join("");
