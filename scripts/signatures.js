// Asks Flux's language server for the type of each library definition, as a `builtin` statement.
// A task is type-checked against these, so the library itself is checked once, by the build.
import flux from "@influxdata/flux-lsp-node";

/** What the library expects of the task that it stands in. */
const SETTINGS = {
  stateBucket: 'stateBucket = ""',
  stateOwner: 'stateOwner = ""',
  statePart: 'statePart = ""',
  catchUp: "catchUp = 0s",
  lateness: "lateness = 0s",
  pace: "pace = {every: 1s, gap: 1s, grain: 1s, phase: 0s, lookBack: 0s, rewrites: true}",
  task: 'option task = {name: "", every: 1s}',
};

async function startServer() {
  // The constructor always complains about its own logger.
  const { error } = console;
  console.error = () => {};
  const server = new flux.Lsp();
  console.error = error;

  let errors = [];
  let count = 0;
  server.onMessage((json) => {
    const { diagnostics = [] } = JSON.parse(json).params;
    errors.push(...diagnostics.filter(({ severity }) => severity === 1).map(({ message }) => message));
  });
  void server.run();
  const send = (message) => server.send(JSON.stringify({ jsonrpc: "2.0", ...message }));
  await send({ id: ++count, method: "initialize", params: { capabilities: {} } });

  /** The errors in a text, and the type of the name that starts its last line. */
  return async function examine(text) {
    const uri = `file:///${++count}/definition.flux`;
    errors = [];
    await send({
      method: "textDocument/didOpen",
      params: { textDocument: { uri, languageId: "flux", version: 1, text } },
    });
    const line = text.split("\n").findLastIndex((each) => /^\w+ =/.test(each));
    const params = { textDocument: { uri }, position: { line, character: 0 } };
    const hover = await send({ id: ++count, method: "textDocument/hover", params });
    await send({ method: "textDocument/didClose", params: { textDocument: { uri } } });
    return { errors, shown: JSON.parse(hover).result?.contents.replace(/\s+/g, " ") };
  };
}

const KINDS =
  "Addable Basic Comparable Divisible Equatable Negatable Nullable Numeric Record Stringable Subtractable Timeable";
/** The first is of no kind at all. */
const TYPES = [
  "(v: int) => int",
  "int",
  "uint",
  "float",
  "string",
  "bool",
  "time",
  "duration",
  "regexp",
  "bytes",
  "[int]",
  "{v: int}",
];

const fits = (source, name, type) =>
  flux.is_valid_flux(`${source}\nbuiltin takes : (v: ${type}) => int\ntakes(v: ${name})`);
const typesOfKind = (kind) =>
  TYPES.filter((type) => fits(`builtin some : [A] where A: ${kind}`, "some", `[${type}]`));
const MEMBERS = new Map(KINDS.split(" ").map((kind) => [kind, typesOfKind(kind)]));

/** The server shows no constraints, so they are found from the types that the variable can stand for. */
function kindsOf(variable, name, type, source) {
  if (type.includes(`stream[${variable}]`) || type.includes(`${variable} with `)) return "Record";
  const takes = (each) => fits(source, name, type.replace(new RegExp(`\\b${variable}\\b`, "g"), each));
  if (takes(TYPES[0])) return "";
  const taken = TYPES.filter(takes);
  const kinds = [...MEMBERS.keys()].filter((kind) => taken.every((each) => MEMBERS.get(kind).includes(each)));
  const allowed = TYPES.filter((each) => kinds.every((kind) => MEMBERS.get(kind).includes(each)));
  if (allowed.length !== taken.length)
    throw new Error(`The type of ${name} in the Flux library cannot be stated`);
  return kinds.find((kind) => MEMBERS.get(kind).length === taken.length) ?? kinds.join(" + ");
}

function constraintsOf(name, type, source) {
  return [...new Set(type.match(/\b[A-Z]\b/g))].flatMap((variable) => {
    const kinds = kindsOf(variable, name, type, source);
    return kinds ? `${variable}: ${kinds}` : [];
  });
}

/** Of two fields with one label, the server prints the visible one first, and the parser takes the last. */
function withFieldsReversed(type) {
  const innermost = /\{ ?([A-Z] with )?([^{}]*?),? ?\}/g;
  const turned = type.replace(
    innermost,
    (_, rest = "", fields) => `«${rest}${fields.split(", ").reverse().join("; ")}»`,
  );
  return turned === type
    ? type.replaceAll("«", "{").replaceAll("»", "}").replaceAll(";", ",")
    : withFieldsReversed(turned);
}

/** By name. Throws if a definition has a type error. */
export async function signaturesOf(definitions) {
  const examine = await startServer();
  const byName = new Map(definitions.map((definition) => [definition.name, definition]));
  const signatures = new Map();

  async function signatureOf({ name, text, imports, uses }) {
    if (signatures.has(name)) return signatures.get(name);
    const above = imports.map((each) => `import ${each.name} "${each.path}"`);
    for (const used of uses)
      above.push(byName.has(used) ? await signatureOf(byName.get(used)) : (SETTINGS[used] ?? ""));
    const source = [...above, text].join("\n");
    const { errors, shown } = await examine(source);
    if (errors.length) throw new Error(`In the Flux library, ${name}: ${errors[0]}`);
    const type = withFieldsReversed(shown);
    const constraints = constraintsOf(name, type, source);
    signatures.set(
      name,
      `builtin ${name} : ${type}${constraints.length ? ` where ${constraints.join(", ")}` : ""}`,
    );
    return signatures.get(name);
  }

  for (const definition of definitions) await signatureOf(definition);
  return signatures;
}
