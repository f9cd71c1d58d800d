/** Turns what a handler's builder says in Flux into what the relay can spell by itself, or check. */
import { isTrue } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { secretsIn } from "./handlers/secret.ts";
import { type Encoding, type Piece, type Text, varies } from "./relay-destination.ts";

const ENCODINGS: Readonly<Record<string, Encoding>> = { jsonText: "json", formEncoded: "form" };

/** The start that two texts share, and then whatever the event makes of it. */
function eitherOf(one: Text, other: Text): Piece[] {
  const parting = one.findIndex((piece, index) => JSON.stringify(piece) !== JSON.stringify(other[index]));
  const [a, b] = [one[parting], other[parting]];
  const shared = parting < 0 ? [...one] : one.slice(0, parting);
  if (typeof a !== "string" || typeof b !== "string") return [...shared, { event: true }];
  const length = [...a].findIndex((character, index) => character !== [...b][index]);
  return [...shared, length < 0 ? a : [...a].slice(0, length).join(""), { event: true }];
}

function piecesOf(expr: string | Expr): Piece[] {
  if (typeof expr === "string") return [expr];
  if (expr.type === "string") return [expr.value];
  if (expr.type === "interpolation") return expr.parts.flatMap(piecesOf);
  if (expr.type === "conditional")
    return isTrue(expr.test) ? piecesOf(expr.then) : eitherOf(textOf(expr.then), textOf(expr.otherwise));
  if (expr.type !== "call" || !("name" in expr.callee)) return [{ event: true }];
  const { name } = expr.callee;
  const [first = [], second = []] = expr.args.map(({ value }) => piecesOf(value));
  if (varies([...first, ...second])) return [{ event: true }];
  if (name === "basicAuth") return [{ encoded: [...first, ":", ...second], as: "basic" }];
  const as = ENCODINGS[name];
  if (as) return [{ encoded: first, as }];
  const [secret] = name === "get" ? secretsIn(expr) : [];
  return [secret === undefined ? { event: true } : { secret }];
}

export function textOf(expr: Expr): Text {
  return piecesOf(expr).reduce<Piece[]>((pieces, piece) => {
    const last = pieces.at(-1);
    return typeof piece === "string" && typeof last === "string"
      ? pieces.with(-1, last + piece)
      : [...pieces, piece];
  }, []);
}
