// Reads src/tickscript-lib/*.flux into the table from which the emitter copies definitions into tasks.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import flux from "@influxdata/flux-lsp-node";
import { signaturesOf } from "../signatures.js";

const LIBRARY = new URL("../../src/tickscript-lib/", import.meta.url);
const FLUX_TREE = new URL("../../src/flux/", import.meta.url);

const LINE_WIDTH = 120;

const childrenOf = (node) =>
  Object.entries(node).flatMap(([key, value]) =>
    key !== "location" && value && typeof value === "object" ? [value] : [],
  );

/** The names that a syntax tree uses and does not bind itself. */
function freeNames(node, bound = []) {
  const free = (child, names = bound) => (child ? freeNames(child, names) : []);
  const use = (name) => (bound.includes(name) ? [] : [name]);
  // Some nodes, such as the call after `|>` and the target of an option, carry no `type`.
  if (node.object) return free(node.object);
  switch (node.type) {
    case "Identifier":
      return use(node.name);
    case "Property":
      return node.value ? free(node.value) : use(node.key.name);
    case "ObjectExpression":
      return [...(node.with ? use(node.with.name) : []), ...free(node.properties)];
    case "FunctionExpression":
      return [
        ...node.params.flatMap((parameter) => free(parameter.value)),
        ...free(node.body, [...bound, ...node.params.map((parameter) => parameter.key.name)]),
      ];
    case "Block":
      return node.body.flatMap((statement, index) =>
        free(statement, [...bound, ...node.body.slice(0, index).flatMap((above) => above.id?.name ?? [])]),
      );
    default:
      return childrenOf(node).flatMap((child) => free(child));
  }
}

function syntaxError(node) {
  if (node.errors?.length || node.type?.startsWith("Bad")) {
    return `${node.location.start.line}: ${node.errors?.[0].msg ?? node.text}`;
  }
  return childrenOf(node).map(syntaxError).find(Boolean);
}

/** A definition's text starts with the comments and options that stand directly above it. */
function readDefinitions(file) {
  const source = readFileSync(new URL(file, LIBRARY), "utf8").replaceAll("\r\n", "\n");
  const lines = source.split("\n");
  const tree = flux.parse(source);
  const error = syntaxError(tree);
  if (error) throw new Error(`${file}:${error}`);

  const tooWide = lines.findIndex((line) => line.length > LINE_WIDTH);
  if (tooWide >= 0) throw new Error(`${file}:${tooWide + 1}: this line is wider than ${LINE_WIDTH}`);

  const packages = tree.imports.map(({ as, path }) => ({
    name: as?.name ?? path.value.split("/").at(-1),
    path: path.value,
  }));
  const definitions = [];
  let statements = [];
  for (const statement of tree.body) {
    statements.push(statement);
    if (statement.type === "OptionStatement") continue;
    if (statement.type !== "VariableAssignment") break;
    let firstLine = statements[0].location.start.line - 1;
    while (lines[firstLine - 1]?.startsWith("//")) firstLine--;
    const names = [...new Set(freeNames(statements))];
    definitions.push({
      name: statement.id.name,
      text: lines.slice(firstLine, statement.location.end.line).join("\n"),
      imports: packages.filter(({ name }) => names.includes(name)),
      uses: names.filter((name) => !packages.some((each) => each.name === name)),
    });
    statements = [];
  }
  if (statements.length) {
    throw new Error(`${file}:${statements.at(-1).location.start.line}: this belongs to no definition`);
  }
  return definitions;
}

/** Any two definitions may meet in one task, so a name must mean one thing throughout the library. */
function checkNames(definitions) {
  const meanings = new Map();
  for (const { name } of definitions) {
    if (meanings.has(name)) throw new Error(`The Flux library defines ${name} twice`);
    meanings.set(name, "a definition");
  }
  for (const { name, path } of definitions.flatMap(({ imports }) => imports)) {
    const meaning = meanings.get(name) ?? path;
    if (meaning !== path) throw new Error(`In the Flux library, ${name} is both ${meaning} and ${path}`);
    meanings.set(name, path);
  }
}

function writeModule(folder, file, declaration, value) {
  mkdirSync(new URL("generated/", folder), { recursive: true });
  writeFileSync(
    new URL(`generated/${file}`, folder),
    `// Written by scripts/generate/library.js.\nexport const ${declaration} = ${JSON.stringify(value, null, 2)};\n`,
  );
}

/** At each variable, Flux's type checker walks the types of all that stands above it. These files have the most. */
const FIRST = ["progress.flux", "delivery.flux"];

const files = readdirSync(LIBRARY).filter((file) => file.endsWith(".flux"));
const definitions = [...new Set([...FIRST, ...files.sort()])].flatMap(readDefinitions);
checkNames(definitions);

const names = definitions.flatMap(({ name, imports, uses }) => [
  name,
  ...imports.map((i) => i.name),
  ...uses,
]);
const signatures = await signaturesOf(definitions);
const typed = definitions.map((definition) => ({
  ...definition,
  signature: signatures.get(definition.name),
}));
writeModule(LIBRARY, "definitions.ts", "DEFINITIONS", typed);
writeModule(FLUX_TREE, "library-names.ts", "LIBRARY_NAMES: readonly string[]", [...new Set(names)].sort());
