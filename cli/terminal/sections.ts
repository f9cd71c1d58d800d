import type { Colors } from "./output.ts";
import { alignedRows, oneLine, type Table } from "./table.ts";

/** A part of a report, apart from how it is laid out. */
export interface Section {
  readonly title: string;
  readonly lead?: string;
  readonly table?: Table;
  /** Sentences, below the table. */
  readonly items?: readonly string[];
}

export function asText(sections: readonly Section[], { bold, dim }: Colors): string {
  const paragraphs = sections.map(({ title, lead, table = [], items = [] }) => {
    const rows = alignedRows(table).map((row, index) => (index === 0 ? dim(row) : row));
    return [
      bold(title),
      ...[...(lead ? [oneLine(lead)] : []), ...rows, ...items.map((item) => `- ${oneLine(item)}`)].map(
        (line) => `  ${line}`,
      ),
    ].join("\n");
  });
  return paragraphs.join("\n\n");
}

/** Names from scripts stay text: no link, emphasis, HTML or new cell. An underscore inside a word is harmless. */
const escaped = (text: string): string =>
  oneLine(text).replace(/[\\`*[\]<>|&~]|(?<![a-z\d])_|_(?![a-z\d])/gi, "\\$&");

function markdownTable([headings = [], ...rows]: Table): string {
  const lines = [headings, headings.map(() => "---"), ...rows].map(
    (row) => `| ${row.map(escaped).join(" | ")} |`,
  );
  return lines.join("\n");
}

export function asMarkdown(heading: string, sections: readonly Section[]): string {
  const blocks = sections.flatMap(({ title, lead, table, items }) => [
    `## ${title}`,
    lead,
    table && markdownTable(table),
    items?.map((item) => `- ${escaped(item)}`).join("\n"),
  ]);
  return [`# ${heading}`, ...blocks.filter(Boolean)].join("\n\n");
}
