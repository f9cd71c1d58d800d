import type { Finding } from "../../src/convert/conversion.ts";
import { grouped } from "../../src/estate/grouped.ts";
import type { Outcome } from "../migration.ts";
import { type Colors, colorsFor, listed, printable, tell } from "./output.ts";

const TAB = "    ";
/** A longer line is shown only around the caret. */
const MAX_LINE = 160;
const LEAD_IN = 60;
const MOST_NOTE_WORDINGS = 3;
const SEVERITIES = ["note", "warning", "error"];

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

interface Found {
  readonly outcome: Outcome;
  readonly finding: Finding;
}

/** A template's tasks share its file. */
function placesOf(found: readonly Found[]): string {
  const places = found
    .map(({ outcome, finding }) => placeOf(outcome, finding))
    .map(({ file, line }) => `${file}:${line}`);
  const counts = [...grouped(places, String)];
  return listed(counts.map(([place, { length }]) => (length > 1 ? `${place} (${length} times)` : place)));
}

/** The first in full, and then a line for each wording. No warning's wording is left out. */
function renderGroup([first, ...rest]: readonly Found[], colors: Colors): string {
  const { outcome, finding } = first!;
  const wordings = [...grouped(rest, (each) => each.finding.message)];
  const shown = finding.severity === "note" ? wordings.slice(0, MOST_NOTE_WORDINGS) : wordings;
  const hidden = wordings.slice(shown.length).flatMap(([, alike]) => alike);
  const also = (text: string): string => `  ${colors.dim("=")} ${colors.cyan("also")}: ${text}`;
  return [
    renderFinding(outcome, finding, colors),
    ...shown.map(([message, alike]) =>
      also(placesOf(alike) + (message === finding.message ? "" : `: ${printable(message)}`)),
    ),
    ...(hidden.length > 0 ? [also(`${hidden.length} more, which --format json lists`)] : []),
  ].join("\n");
}

/** Among several scripts, findings of one kind are told together, and errors come last. Accepted warnings have been read already. */
export function tellFindings(outcomes: readonly Outcome[]): void {
  const colors = colorsFor(process.stderr);
  const found = outcomes.flatMap((outcome) =>
    outcome.conversion.diagnostics
      .filter(({ accepted }) => accepted === undefined)
      .map((finding) => ({ outcome, finding })),
  );
  const rank = ({ finding }: Found): number => SEVERITIES.indexOf(finding.severity);
  const kindOf = ({ finding: { code, severity, message, hint } }: Found): string =>
    severity === "error" ? `${code} ${message} ${hint}` : code;
  const groups =
    outcomes.length > 1
      ? grouped(
          found.toSorted((a, b) => rank(a) - rank(b)),
          kindOf,
        ).values()
      : found.map((each) => [each]);
  for (const group of groups) tell(`${renderGroup(group, colors)}\n`);
}
