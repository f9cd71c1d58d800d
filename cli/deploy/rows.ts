/** The rows of a query's answer. The client's own reader would round 64-bit integers, such as times. */
import {
  fluxString,
  type FluxTableMetaData,
  stringToLines,
  linesToTables,
} from "@influxdata/influxdb-client";
import { parseTime } from "../../src/runtime/index.ts";
import { CommandError } from "../errors.ts";

/** An integer is a bigint, and a time is RFC 3339. A null or an empty text is absent. */
export type Row = Readonly<Partial<Record<string, string | bigint | number | boolean>>>;

function valueOf(text: string, type: string): Row[string] {
  if (type === "long" || type === "unsignedLong") return BigInt(text);
  if (type === "double") return Number(text.replace("Inf", "Infinity"));
  // The server writes a line break within a text as it ends its own lines.
  return type === "boolean" ? text === "true" : text.replaceAll("\r\n", "\n");
}

function rowOf(cells: string[], { columns }: FluxTableMetaData): Row {
  const entries = columns.flatMap(({ label, dataType, defaultValue, index }) => {
    const text = cells[index] || defaultValue;
    return text && label !== "table" ? [[label, valueOf(text, dataType)]] : [];
  });
  return Object.fromEntries(entries);
}

/** An error that comes after the first table is a table of its own. */
export function rowsIn(csv: string, doing: string): Row[] {
  const rows: Row[] = [];
  const fail = (error: Error): never => {
    throw new CommandError(`Cannot ${doing}: ${error.message}`);
  };
  const observer = {
    next: (cells: string[], table: FluxTableMetaData) => void rows.push(rowOf(cells, table)),
  };
  stringToLines(csv, linesToTables({ ...observer, error: fail, complete() {} }));
  const failure = rows.find((row) => "error" in row && !("result" in row));
  return failure ? fail(new Error(String(failure.error))) : rows;
}

export const textOf = (value: Row[string]): string => String(value ?? "");

/** In nanoseconds, from a time or an integer. */
export const timeOf = (value: Row[string]): bigint =>
  typeof value === "bigint" ? value : (parseTime(textOf(value)) ?? 0n);

/** Any text, as a string in a query. */
export const quoted = (text: string): string => fluxString(text).toString();

const OTHER_COLUMNS = ["result", "_start", "_stop", "_time", "_measurement", "_field", "_value"];

/** Of a row that comes straight from storage. */
export const tagsOf = (row: Row): Record<string, string> =>
  Object.fromEntries(
    Object.entries(row).flatMap(([name, value]) =>
      OTHER_COLUMNS.includes(name) ? [] : [[name, textOf(value)]],
    ),
  );

/** Any text, as a part of a regex in a query. */
export const inRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
