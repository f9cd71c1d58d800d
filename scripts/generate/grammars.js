// Precompiles grammar/*.ohm into src/parse/generated/, with the types of each grammar's actions.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { generateTypes } from "@ohm-js/cli/src/helpers/generateTypes.js";
import { grammars } from "ohm-js";

const GRAMMARS = new URL("../../grammar/", import.meta.url);
const GENERATED = new URL("../../src/parse/generated/", import.meta.url);

mkdirSync(GENERATED, { recursive: true });
for (const file of readdirSync(GRAMMARS).filter((name) => name.endsWith(".ohm"))) {
  const namespace = grammars(readFileSync(new URL(file, GRAMMARS), "utf8"));
  const [grammar] = Object.values(namespace);
  const actions = /export interface \w+ActionDict[^]*?\n}/.exec(generateTypes(namespace))[0];
  const module = [
    `// Written by scripts/generate/grammars.js from grammar/${file}.`,
    `import type { BaseActionDict, IterationNode, Node, NonterminalNode, TerminalNode } from "ohm-js";`,
    actions,
    `export const RECIPE: string = ${JSON.stringify(grammar.toRecipe())};\n`,
  ];
  writeFileSync(new URL(file.replace(/ohm$/, "ts"), GENERATED), module.join("\n\n"));
}
