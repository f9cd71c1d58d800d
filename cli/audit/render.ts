import type { Colors } from "../terminal/output.ts";
import { alignedRows, oneLine, type Table } from "../terminal/table.ts";
import type { Section } from "./sections.ts";

export function asText(sections: readonly Section[], { bold, dim }: Colors): string {
  const paragraphs = sections.map(({ title, lead, table = [] }) => {
    const rows = alignedRows(table).map((row, index) => (index === 0 ? dim(row) : row));
    return [bold(title), ...[...(lead ? [oneLine(lead)] : []), ...rows].map((line) => `  ${line}`)].join(
      "\n",
    );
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

export function asMarkdown(sections: readonly Section[]): string {
  const blocks = sections.flatMap(({ title, lead, table }) => [
    `## ${title}`,
    lead,
    table && markdownTable(table),
  ]);
  return ["# Migration audit", ...blocks.filter(Boolean)].join("\n\n");
}
