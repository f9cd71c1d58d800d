import { printable } from "./output.ts";

/** The first row holds the headings. */
export type Table = readonly (readonly string[])[];

export const oneLine = (text: string): string => printable(text).replace(/\s+/g, " ");

/** Numbers stand to the right. */
export function alignedRows(table: Table): string[] {
  const widths = (table[0] ?? []).map((_, column) =>
    Math.max(...table.map((row) => row[column]?.length ?? 0)),
  );
  const pad = (cell: string, column: number) =>
    oneLine(cell)[/^[\d.]+%?$/.test(cell) ? "padStart" : "padEnd"](widths[column] ?? 0);
  return table.map((row) => row.map(pad).join("  ").trimEnd());
}
