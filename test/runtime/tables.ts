/** Annotated CSV in a form that two engines can be compared by. */
import { records } from "../../conformance/support/csv.ts";

export interface ComparableTable {
  readonly result: string;
  /** As `label:type`, sorted. Those of the group key end with `=value`. */
  readonly columns: string;
  readonly rows: string[];
}

/** The server sums with vector instructions, so the last digits of a float are not part of the answer. */
const DIGITS = 11;

function rounded(cell: string, type: string): string {
  const number = Number(cell);
  if (type !== "double" || cell === "" || !Number.isFinite(number)) return cell;
  return String(Math.abs(number) < 10 ** -DIGITS ? 0 : Number(number.toPrecision(DIGITS)));
}

function tablesIn(block: readonly string[][]): ComparableTable[] {
  const annotation = (name: string) => block.find(([first]) => first === name) ?? [];
  const [types, grouped, defaults] = [annotation("#datatype"), annotation("#group"), annotation("#default")];
  const [labels = [], ...lines] = block.filter(([first]) => first === "");
  const order = [...labels.keys()].slice(3).sort((a, b) => (labels[a]! < labels[b]! ? -1 : 1));
  const cell = (line: readonly string[], at: number) => rounded(line[at] || defaults[at] || "", types[at]!);
  const headed = (first: readonly string[]): ComparableTable => ({
    // The number after an unnamed write counts the steps of the plan, which differ inside library functions.
    result: cell(first, 1).replace(/^((?:wide-)?to)\d+$/, "$1"),
    columns: order
      .map((at) => `${labels[at]}:${types[at]}${grouped[at] === "true" ? `=${cell(first, at)}` : ""}`)
      .join(" "),
    rows: [],
  });
  const byNumber = new Map<string, ComparableTable>();
  for (const line of lines) {
    if (!byNumber.has(line[2]!)) byNumber.set(line[2]!, headed(line));
    byNumber
      .get(line[2]!)!
      .rows.push(order.flatMap((at) => (grouped[at] === "true" ? [] : cell(line, at))).join(","));
  }
  return lines.length > 0 ? [...byNumber.values()] : [headed(defaults)];
}

/** Rows keep their order. Tables and columns are sorted, as Flux promises no order for them. */
export function comparableTables(annotatedCsv: string): ComparableTable[] {
  const blocks: string[][][] = [];
  for (const cells of records(annotatedCsv)) {
    if (cells[0] && !blocks.at(-1)?.at(-1)?.[0]) blocks.push([]);
    blocks.at(-1)?.push(cells);
  }
  const name = ({ result, columns }: ComparableTable) => `${result} ${columns}`;
  return blocks.flatMap(tablesIn).sort((a, b) => (name(a) < name(b) ? -1 : 1));
}
