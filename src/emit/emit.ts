/** Prints a whole task: header, imports, settings, the library definitions that it uses, and the pipeline. */
import type { FluxFile, Statement } from "../flux/tree.ts";
import { gatherImports, printImports } from "./imports.ts";
import { definitionsFor } from "./library.ts";
import { commentLines } from "./literals.ts";
import { type Context, printStatement } from "./print.ts";
import { readSupplied } from "./supplied.ts";
import { usesOf } from "./uses.ts";

const banner = (title: string): string => `// ---- ${title} `.padEnd(100, "-");

export function emitFile(file: FluxFile): string {
  const uses = usesOf([...file.settings, ...file.body]);
  const definitions = definitionsFor(uses.definitions);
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

  const sections = [
    commentLines(file.header).join("\n"),
    printImports(imports).join("\n"),
    printStatements(early, context),
    definitions.length ? banner("Helpers that do as Kapacitor does") : "",
    ...definitions.map(({ text }) => text),
    supplied.length ? banner("Your own Flux") : "",
    ...supplied.map(({ text }) => text),
    copied.length ? banner("The pipeline") : "",
    printStatements(late, context),
    printStatements(file.body, context),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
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

/** Only one-line assignments without comments stand together; blank lines set off all else. */
function printStatements(statements: readonly Statement[], context: Context): string {
  let text = "";
  let inRun = false;
  for (const statement of statements) {
    const printed = printStatement(statement, context);
    if (!printed) continue;
    const isPlain = statement.type === "assignment" && !printed.includes("\n");
    text += (text && (inRun && isPlain ? "\n" : "\n\n")) + printed;
    inRun = isPlain;
  }
  return text;
}
