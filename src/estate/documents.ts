/** Parses YAML, JSON and TOML so that an error found later can still be given a place. */
import { parse as parseToml, TomlError } from "smol-toml";
import { type Document as YamlDocument, isNode, LineCounter, parseDocument, visit } from "yaml";
import { EstateFileError, type Fail, type Path } from "./options.ts";

export interface Document {
  readonly value: unknown;
  readonly fail: Fail;
}

/** Aliases of aliases grow without bound; no real handler file needs more than a few. */
const MOST_ALIASES = 100;

/** The parser's own messages can quote the text. */
const YAML_FAULTS: Readonly<Record<string, string>> = {
  BAD_INDENT: "the indentation is wrong, or a bracket is not closed",
  BLOCK_AS_IMPLICIT_KEY: "a value that holds a colon needs quotes",
  MISSING_CHAR: "a quote, a comma or a colon is missing",
  MULTIPLE_DOCS: "it holds more than one document",
  TAB_AS_INDENT: "a tab is used to indent",
};

const withoutMark = (text: string): string => text.replace(/^\uFEFF/, "");

const JSON_START = /^(?:\s|\/\/[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:\{|\[\s*\{\s*")/;
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|(?<![^\s,{}[\]"])\/[/*]/g;
const BLANK_THAT_MATTERS = /^[ \t-]*(?:["']?[\w.-]+["']?: *)?[\u00a0\u2007\u202f]/gm;

const commentIn = (json: string): number | undefined =>
  [...json.matchAll(STRING_OR_COMMENT)].find(([found]) => found.startsWith("/"))?.index;

/** Text from a web page has them for indentation. YAML takes one for a letter, and may read on with another meaning. */
function noBreakSpaceIn(source: string, document: YamlDocument): number | undefined {
  const places = [...source.matchAll(BLANK_THAT_MATTERS)].map(
    ({ index, 0: found }) => index + found.length - 1,
  );
  const texts: (readonly number[])[] = [];
  if (places.length) {
    visit(document, {
      Scalar: (_key, { type, range }) => void (type !== "PLAIN" && range && texts.push(range)),
    });
  }
  return places.find((at) => !texts.some(([start, end]) => start! <= at && at < end!));
}

/** JSON is read as the YAML that it is. Kapacitor reads YAML 1.1, in which `yes` is true and `0600` is octal. */
export function readYaml(text: string, schema?: "failsafe"): Document {
  const lineCounter = new LineCounter();
  const source = withoutMark(text);
  const isJson = JSON_START.test(source);
  const document = parseDocument(source, {
    lineCounter,
    version: isJson ? "1.2" : "1.1",
    ...(schema && { schema, version: "1.2" }),
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "error",
  });

  function failAt(offset: number, message: string): never {
    const { line, col } = lineCounter.linePos(offset);
    throw new EstateFileError(message, Math.max(line, 1), Math.max(col, 1));
  }

  function fail(path: Path, message: string): never {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return failAt(node.range[0], message);
    return path.length ? fail(path.slice(0, -1), message) : failAt(0, message);
  }

  const invalid = (offset: number, fault: string): never =>
    failAt(offset, `This is not valid ${isJson ? "JSON" : "YAML"}: ${fault}.`);
  const [comment, space] = [isJson ? commentIn(source) : undefined, noBreakSpaceIn(source, document)];
  if (comment !== undefined) invalid(comment, "JSON has no comments");
  if (space !== undefined) invalid(space, "this is a no-break space, where a plain space belongs");
  const [error] = document.errors;
  if (error) invalid(error.pos[0], YAML_FAULTS[error.code] ?? "something unexpected stands here");
  try {
    // The round trip leaves plain data only, and refuses an alias that holds itself.
    return {
      value: JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: MOST_ALIASES }) ?? null)),
      fail,
    };
  } catch {
    return failAt(
      0,
      `An alias is undefined or holds itself, or aliases expand more than ${MOST_ALIASES} times.`,
    );
  }
}

/** The parser keeps no positions, so `[section, index, option]` is looked up in the text. */
function placeInToml(text: string, path: Path): [line: number, column: number] {
  const lines = text.split("\n");
  const [section, index = 0, option] = path;
  const headers = lines.flatMap((line, at) =>
    /^\s*\[\[?\s*([\w-]+)\s*\]/.exec(line)?.[1] === section ? [at] : [],
  );
  const header = headers[Number(index)];
  const key = header === undefined ? section : option;
  const at = lines.findIndex((line, at) => at >= (header ?? 0) && /^\s*"?([\w-]+)/.exec(line)?.[1] === key);
  const found = key === undefined || at < 0 ? (header ?? 0) : at;
  return [found + 1, Math.max(lines[found]?.search(/\S/) ?? 0, 0) + 1];
}

export function readToml(text: string): Document {
  const source = withoutMark(text);
  const fail: Fail = (path, message) => {
    throw new EstateFileError(message, ...placeInToml(source, path));
  };
  try {
    const value = parseToml(source, { integersAsBigInt: "asNeeded" });
    return { value, fail };
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    throw new EstateFileError(`This is not valid TOML: ${reason}.`, error.line, error.column);
  }
}
