/** Prints a whole task: header, imports, settings, the library definitions that it uses, and the pipeline. */
import type { FluxFile, Statement } from "../flux/tree.ts";
import { gatherImports, type Import, printImports } from "./imports.ts";
import { definitionsFor, outlineOf } from "./library.ts";
import { commentLines } from "./literals.ts";
import { type Context, printStatement } from "./print.ts";
import { readSupplied } from "./supplied.ts";
import { usesOf } from "./uses.ts";

const banner = (title: string): string => `// ---- ${title} `.padEnd(100, "-");

export interface Emitted {
  readonly text: string;
  /** The same with signatures in place of the library's definitions. It is several times quicker to type-check. */
  readonly outline: string;
}

export function emitFile(file: FluxFile): Emitted {
  const uses = usesOf([...file.settings, ...file.body]);
  const definitions = definitionsFor(uses.definitions, file.variants);
  const supplied = [...new Set(file.supplied)].map(readSupplied);
  const taken = new Set([
    ...uses.names,
    ...definitions.flatMap((definition) => [definition.name, ...definition.uses]),
    ...supplied.flatMap(({ names }) => names),
  ]);
  const copied = [...definitions, ...supplied];
  const imports = gatherImports(
    copied.flatMap((each) => each.imports),
    uses.packages,
    taken,
  );
  const usable = imports.filter(({ name }) => !taken.has(name));
  const context = { packageNames: new Map(usable.map(({ name, path }) => [path, name])), withDays: true };
  const { early, late } = splitSettings(file.settings);

  const settings = printStatements(early, context);
  const below = [
    supplied.length ? banner("Your own Flux") : "",
    ...supplied.map(({ text }) => text),
    copied.length ? banner("The pipeline") : "",
    printStatements(late, context),
    printStatements(file.body, context),
  ];
  function layOut(packages: readonly Import[], helpers: readonly string[]): string {
    const sections = [
      commentLines(file.header).join("\n"),
      printImports(packages).join("\n"),
      settings,
      ...helpers,
      ...below,
    ];
    return `${sections.filter(Boolean).join("\n\n")}\n`;
  }
  const text = layOut(imports, [
    definitions.length ? banner("Helpers that do as Kapacitor does") : "",
    spaced(definitions.map(({ text }) => text)),
  ]);
  // The user's own Flux may use, or clash with, any definition.
  if (supplied.length) return { text, outline: text };
  const named = imports.filter(({ path }) => uses.packages.has(path));
  return { text, outline: layOut(named, outlineOf(definitions, uses.definitions)) };
}

/** A setting that needs the library, itself or through another setting, has to stand below it. */
function splitSettings(settings: readonly Statement[]): { early: Statement[]; late: Statement[] } {
  const early: Statement[] = [];
  const late: Statement[] = [];
  for (const setting of settings) {
    const { definitions, names } = usesOf([setting]);
    const waits =
      definitions.size > 0 || late.some((each) => each.type === "assignment" && names.has(each.name));
    (waits ? late : early).push(setting);
  }
  return { early, late };
}

/** One-line assignments stand together, under one comment. Blank lines set off all else. */
function spaced(texts: readonly string[]): string {
  const isOneLine = (text: string): boolean => /^\w+ = .*$/.test(text.replace(/^(\/\/.*\n)*/, ""));
  return texts.reduce((all, text, index) => {
    const follows = index > 0 && isOneLine(texts[index - 1]!) && isOneLine(text) && !text.startsWith("//");
    return all + (index === 0 ? "" : follows ? "\n" : "\n\n") + text;
  }, "");
}

const printStatements = (statements: readonly Statement[], context: Context): string =>
  spaced(statements.map((statement) => printStatement(statement, context)).filter(Boolean));
