/** `compare --report`: one page with no script, which loads nothing from outside. */
import { writeFileAtomically } from "../files/write.ts";
import { checkReplaceable } from "../formats/own-file.ts";
import type { Section } from "../terminal/sections.ts";
import type { Table } from "../terminal/table.ts";
import type { Comparison } from "./report.ts";
import { sectionsOf } from "./sections.ts";

const OPENING =
  '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="tick2flux compare">';

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
div { overflow-x: auto; }
table { border-collapse: collapse; }
th, td { padding: 0.25rem 0.75rem; text-align: left; vertical-align: top; border-bottom: 1px solid #8884; }
.differs { background: #e5484d22; }`;

const escaped = (text: string): string => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const element = (name: string, text: string): string => `<${name}>${escaped(text)}</${name}>`;

function tableOf([headings = [], ...rows]: Table): string {
  const row = (cells: readonly string[]): string => {
    const differs =
      headings[0] === "Script"
        ? ["differs", "not compared"].includes(cells[1]!)
        : cells[0]!.startsWith("only");
    return `<tr${differs ? ' class="differs"' : ""}>${cells.map((cell) => element("td", cell)).join("")}</tr>`;
  };
  return `<div><table>\n<tr>${headings.map((cell) => element("th", cell)).join("")}</tr>\n${rows.map(row).join("\n")}\n</table></div>`;
}

const sectionOf = ({ title, table, items = [] }: Section): string =>
  element("h2", title) +
  (table ? tableOf(table) : "") +
  (items.length > 0 ? `<ul>${items.map((item) => element("li", item)).join("")}</ul>` : "");

export const checkReport = (path: string): void => checkReplaceable(path, OPENING, "comparison");

export function writeReport(path: string, comparison: Comparison): void {
  const page = `${OPENING}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>tick2flux comparison</title>
<style>${STYLE}</style>
<body>
<h1>${comparison.agrees ? "No difference was seen" : "The trial differs from Kapacitor"}</h1>
${sectionsOf(comparison, true).map(sectionOf).join("\n")}
</body>
</html>
`;
  checkReport(path);
  writeFileAtomically(path, page);
}
