import type { Finding } from "../../src/convert/conversion.ts";
import type { Outcome } from "../migration.ts";
import { type Colors, colorsFor, printable, tell } from "./output.ts";

const TAB = "    ";
/** A longer line is shown only around the caret. */
const MAX_LINE = 160;
const LEAD_IN = 60;

/** The file, and the line and column in it, that an editor should open. */
export function placeOf({ script: { origin } }: Outcome, finding: Finding): Place {
  const { file, linesAbove } = origin;
  if (linesAbove === undefined) return { file, line: 1, column: 1, endLine: 1, endColumn: 1 };
  const { line, column, endLine, endColumn } = finding;
  return { file, line: line + linesAbove, column, endLine: endLine + linesAbove, endColumn };
}

export type Place = Pick<Finding, "line" | "column" | "endLine" | "endColumn"> & { readonly file: string };

/** Combining marks take no room, and East Asian scripts and emoji take two cells. */
function widthOf(text: string): number {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hangul}\u3040-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu);
  return [...text.replace(/\p{M}/gu, "").replaceAll("\t", TAB)].length + (wide?.length ?? 0);
}

function excerpt(text: string, finding: Finding): [line: string, carets: string] {
  const { line, column, endLine, endColumn } = finding;
  const skipped = text.length > MAX_LINE ? Math.max(0, column - 1 - LEAD_IN) : 0;
  const shown = text.slice(skipped, skipped + MAX_LINE);
  const start = column - 1 - skipped;
  const marked = shown.slice(start, endLine === line ? endColumn - 1 - skipped : undefined);
  const carets = " ".repeat(widthOf(shown.slice(0, start))) + "^".repeat(Math.max(1, widthOf(marked)));
  return [printable(shown).replaceAll("\t", TAB), carets];
}

function renderFinding(outcome: Outcome, finding: Finding, colors: Colors): string {
  const { bold, dim, cyan } = colors;
  const { severity, code, message, hint } = finding;
  const paint = { error: colors.red, warning: colors.yellow, note: colors.blue }[severity];
  const { origin, source } = outcome.script;
  const number = String(finding.line + (origin.linesAbove ?? 0));
  const margin = " ".repeat(number.length);
  const isPlaced = finding.endLine > 1 || finding.endColumn > 1;
  const place = `${origin.file}${origin.linesAbove === undefined ? " (its script)" : ""}`;
  const isShared = !origin.file.replaceAll("\\", "/").endsWith(source.path.replace(/.*\//, ""));
  const lines = [
    `${bold(paint(`${severity}[${code}]`))}: ${bold(printable(message))}`,
    `${margin}${dim("-->")} ${printable(
      place +
        (isPlaced ? `:${number}:${finding.column}` : "") +
        (isShared ? `, as the task ${source.id}` : ""),
    )}`,
  ];
  if (isPlaced) {
    const [text, carets] = excerpt(outcome.conversion.shownText.split("\n")[finding.line - 1] ?? "", finding);
    lines.push(`${dim(`${number} |`)} ${text}`, `${dim(`${margin} |`)} ${paint(carets)}`);
  }
  if (hint) lines.push(`${margin} ${dim("=")} ${cyan("hint")}: ${printable(hint)}`);
  return lines.join("\n");
}

/** Accepted warnings have been read already. */
export function tellFindings(outcomes: readonly Outcome[]): void {
  const colors = colorsFor(process.stderr);
  for (const outcome of outcomes) {
    for (const finding of outcome.conversion.diagnostics) {
      if (finding.accepted === undefined) tell(`${renderFinding(outcome, finding, colors)}\n`);
    }
  }
}
