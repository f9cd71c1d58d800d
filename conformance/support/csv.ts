/** Reads annotated CSV. InfluxData's client would round 64-bit integers and lose the difference from floats. */
import type { FieldValue } from "../../src/runtime/store/point.ts";

/** Times and durations stay texts. An empty cell is null, but in a column of strings. */
export type Row = Readonly<Record<string, FieldValue | null>>;

const CELL = /(?:"([^"]*(?:""[^"]*)*)"|([^,\r\n]*))(,|\r?\n|$)/y;

const READERS: Readonly<Record<string, (cell: string) => FieldValue>> = {
  double: (cell) => Number(cell.replace("Inf", "Infinity")),
  long: BigInt,
  unsignedLong: (cell) => ({ uint: BigInt(cell) }),
  boolean: (cell) => cell === "true",
};

export function* records(text: string): Generator<string[]> {
  const cell = new RegExp(CELL);
  let cells: string[] = [];
  while (cell.lastIndex < text.length) {
    const [, quoted, plain = "", end] = cell.exec(text) ?? [];
    if (end === undefined) throw new Error("The server's answer is not CSV.");
    // Go's writer turns each line feed into CRLF, inside quotes too.
    cells.push(quoted?.replaceAll('""', '"').replaceAll("\r\n", "\n") ?? plain);
    if (end === ",") continue;
    if (cells.length > 1) yield cells;
    cells = [];
  }
}

function valueOf(cell: string, type: string): FieldValue | null {
  if (cell === "" && type !== "string") return null;
  return READERS[type]?.(cell) ?? cell;
}

export function readRows(annotatedCsv: string): Row[] {
  const rows: Row[] = [];
  let annotations: Record<string, string[]> = {};
  let names: string[] | undefined;
  for (const [annotation, ...cells] of records(annotatedCsv)) {
    if (annotation) {
      annotations = { ...(names ? {} : annotations), [annotation]: cells };
      names = undefined;
    } else if (names === undefined) {
      names = cells;
    } else {
      const { "#datatype": types = [], "#default": defaults = [] } = annotations;
      const values = names.map((name, at) => [
        name,
        valueOf(cells[at] || defaults[at] || "", types[at] ?? "string"),
      ]);
      rows.push(Object.fromEntries(values) as Row);
    }
  }
  return rows;
}
