/** Lays out strings. A long one is written as a sum of parts, which end at a line break or a space where they can. */
import { builders, printer } from "prettier/doc";
import { escapeText } from "./literals.ts";

const { group, ifBreak, indent, join, line, softline } = builders;
type Doc = builders.Doc;

/** Literal text, or an expression that is printed already. */
export type Piece = string | { readonly doc: Doc };

/** The first part leaves this much room for a label. */
const LABEL = 10;
/** Flux nests at most 180 levels, and each `+` is one. */
const MOST_PARTS = 60;

interface Word {
  /** Literal text, which is escaped once it is known what follows it. */
  readonly text?: string;
  readonly doc?: Doc;
  readonly width: number;
}

function wordsOf(piece: Piece, width: number): Word[] {
  if (typeof piece === "string")
    return (piece.match(/[^ ,/\n]{1,40}[ ,/\n]?|[ ,/\n]/gu) ?? []).map((text) => ({
      text,
      width: escapeText(text, true).length,
    }));
  const flat = printer.printDocToString(piece.doc, {
    printWidth: Infinity,
    tabWidth: 4,
    useTabs: false,
  }).formatted;
  const doc = flat.length + 3 <= width ? flat : group([indent([softline, piece.doc]), softline]);
  return [{ doc: ["${", doc, "}"], width: flat.length + 3 }];
}

function quoted(words: readonly Word[]): Doc {
  const docs: Doc[] = [];
  let text = "";
  for (const word of words) {
    if (word.doc) docs.push(escapeText(text, false), word.doc);
    text = word.doc ? "" : text + word.text;
  }
  return docs.length ? ['"', docs, escapeText(text, true), '"'] : `"${escapeText(text, true)}"`;
}

/** `width` is that of a part. `isOperand`: a sum would need parentheses. */
export function textDoc(pieces: readonly Piece[], width: number, isOperand: boolean): Doc {
  const words = pieces.flatMap((piece) => wordsOf(piece, width));
  const total = words.reduce((sum, { width }) => sum + width, 0);
  if (total <= width - LABEL) return quoted(words);

  const longest = Math.max(width, (2 * total) / MOST_PARTS);
  const parts: Word[][] = [];
  let room = 0;
  for (const word of words) {
    if (word.width > room) {
      room = parts.push([]) > 1 ? longest : longest - LABEL;
    }
    parts.at(-1)!.push(word);
    room = word.text?.endsWith("\n") && room < longest / 4 ? 0 : room - word.width;
  }
  if (parts.length === 1) return quoted(words);
  const sum = indent(join([line, "+ "], parts.map(quoted)));
  return group(ifBreak(isOperand ? ["(", sum, ")"] : sum, quoted(words)));
}
