/** Changes to files as a patch that `git apply` takes, or as its statistics. */
import { structuredPatch } from "diff";
import { type Colors, counted, printable } from "../terminal/output.ts";

/** A new file has no `before`, and a deleted one no `after`. */
export interface FileChange {
  readonly name: string;
  readonly before?: string;
  readonly after?: string;
}

const CONTEXT_LINES = 3;
const WIDEST_BAR = 40;

const hunksOf = ({ before = "", after = "" }: FileChange) =>
  structuredPatch("", "", before, after, "", "", { context: CONTEXT_LINES }).hunks;

function quoted(name: string): string {
  if (!/["\\\p{Cc}]/u.test(name)) return name;
  const octal = (byte: number) => `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${name.replace(/["\\\p{Cc}]/gu, (character) => [...Buffer.from(character)].map(octal).join(""))}"`;
}

function filePatch(file: FileChange, { bold, cyan, red, green, isColorSupported }: Colors): string[] {
  const [from, to] = ["a", "b"].map((side) => quoted(`${side}/${file.name}`));
  const tab = from?.includes(" ") ? "\t" : "";
  const heading = [
    `diff --git ${from} ${to}`,
    ...(file.before ? [] : ["new file mode 100644"]),
    ...(file.after ? [] : ["deleted file mode 100644"]),
    `--- ${file.before ? from + tab : "/dev/null"}`,
    `+++ ${file.after ? to + tab : "/dev/null"}`,
  ];
  const range = (start: number, lines: number) => `${lines === 0 ? start - 1 : start},${lines}`;
  const paint = (line: string) => (line[0] === "+" ? green(line) : line[0] === "-" ? red(line) : line);
  return [
    ...heading.map((line) => bold(line)),
    ...hunksOf(file).flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      cyan(`@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`),
      ...(isColorSupported ? lines.map(printable).map(paint) : lines),
    ]),
  ];
}

export const unifiedDiff = (files: readonly FileChange[], colors: Colors): string =>
  `${files.flatMap((file) => filePatch(file, colors)).join("\n")}\n`;

export function diffStat(files: readonly FileChange[], { red, green }: Colors): string {
  const rows = files.map((file) => {
    const lines = hunksOf(file).flatMap((hunk) => hunk.lines);
    const [added = 0, removed = 0] = ["+", "-"].map(
      (sign) => lines.filter((line) => line[0] === sign).length,
    );
    const remark = !file.before ? " (new)" : !file.after ? " (orphaned)" : "";
    return { name: printable(file.name) + remark, added, removed, changed: added + removed };
  });
  const most = (measure: (row: (typeof rows)[number]) => number) => Math.max(...rows.map(measure));
  const sum = (key: "added" | "removed") => rows.reduce((total, row) => total + row[key], 0);
  const [nameWidth, longest] = [most(({ name }) => name.length), most(({ changed }) => changed)];
  const bar = (sign: string, lines: number) =>
    sign.repeat(Math.ceil(lines * Math.min(1, WIDEST_BAR / longest)));
  const table = rows.map(
    ({ name, added, removed, changed }) =>
      ` ${name.padEnd(nameWidth)} | ${String(changed).padStart(String(longest).length)} ${green(bar("+", added))}${red(bar("-", removed))}\n`,
  );
  const totals = `${counted(sum("added"), "insertion")}(+), ${counted(sum("removed"), "deletion")}(-)`;
  return `${table.join("")} ${counted(rows.length, "file")} changed, ${totals}\n`;
}
