/** Go's `fmt`, complaints included: a wrong verb prints `%!d(float64=1.5)` into the alert's message. */
import { formatFloat } from "./numbers.ts";
import { bytesOf, GoMap, type GoValue, integerOf, NotModelled, ownText, Struct, typeName } from "./values.ts";

interface Directive {
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  readonly verb: string;
}

const PLAIN: Directive = { flags: "", width: 0, verb: "v" };
const BASES: Record<string, number> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const PREFIXES: Record<string, string> = { b: "0b", o: "0", x: "0x", X: "0X" };
const ESCAPES: Record<string, string> = {
  "\x07": "a",
  "\b": "b",
  "\f": "f",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\v": "v",
};

export const hex = (code: number, width: number): string => code.toString(16).padStart(width, "0");

function pad(text: string, { flags, width }: Directive, filler = flags.includes("0") ? "0" : " "): string {
  const room = Math.max(width - [...text].length, 0);
  return flags.includes("-") ? text + " ".repeat(room) : filler.repeat(room) + text;
}

function signed(negative: boolean, digits: string, directive: Directive, mayFillZeros: boolean): string {
  const { flags, width, verb } = directive;
  const sign = negative ? "-" : flags.includes("+") && verb !== "v" ? "+" : flags.includes(" ") ? " " : "";
  const fillsZeros = mayFillZeros && flags.includes("0") && !flags.includes("-");
  return pad(sign + (fillsZeros ? digits.padStart(width - sign.length, "0") : digits), directive, " ");
}

function quote(text: string, mark: string, asciiOnly: boolean): string {
  const escaped = [...text].map((char) => {
    const code = char.codePointAt(0) ?? 0;
    if (char === mark || char === "\\") return `\\${char}`;
    if (/[\p{L}\p{M}\p{N}\p{P}\p{S} ]/u.test(char) && !(asciiOnly && code > 127)) return char;
    if (code < 128) return `\\${ESCAPES[char] ?? `x${hex(code, 2)}`}`;
    return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
  });
  return mark + escaped.join("") + mark;
}

function printText(text: string, directive: Directive): string | undefined {
  const { flags, precision, verb } = directive;
  const kept = precision === undefined ? text : [...text].slice(0, precision).join("");
  if (verb === "q" || (verb === "v" && flags.includes("#")))
    return pad(quote(kept, '"', flags.includes("+")), directive);
  if (verb === "s" || verb === "v") return pad(kept, directive);
  if (verb !== "x" && verb !== "X") return undefined;
  const pairs = [...bytesOf(text).subarray(0, precision)].map((byte) => hex(byte, 2));
  const joined = pairs.join(flags.includes(" ") ? " " : "");
  return pad(verb === "X" ? joined.toUpperCase() : joined, directive);
}

function printInteger(value: bigint, directive: Directive): string | undefined {
  const { flags, precision, verb } = directive;
  const char = value >= 0n && value <= 0x10ffffn ? String.fromCodePoint(Number(value)) : "\ufffd";
  if (verb === "c") return pad(char, directive);
  if (verb === "q") return pad(quote(char, "'", flags.includes("+")), directive);
  if (verb === "U") return pad(`U+${hex(Number(value), 4).toUpperCase()}`, directive);
  if (!BASES[verb]) return undefined;
  const digits = (value < 0n ? -value : value).toString(BASES[verb]).padStart(precision ?? 0, "0");
  const prefix = verb === "O" ? "0o" : flags.includes("#") ? (PREFIXES[verb] ?? "") : "";
  return signed(
    value < 0n,
    prefix + (verb === "X" ? digits.toUpperCase() : digits),
    directive,
    precision === undefined,
  );
}

function printFloat(value: number, directive: Directive): string | undefined {
  const { precision, verb } = directive;
  const style = verb === "v" ? "g" : verb.toLowerCase();
  if ("bxX".includes(verb)) throw new NotModelled(`printf's %${verb} of a float`);
  if (style !== "e" && style !== "f" && style !== "g") return undefined;
  const text = formatFloat(value, style, precision ?? (style === "g" ? undefined : 6));
  if (value === Infinity) return pad(text, directive, " ");
  const digits = text.replace(/^-/, "").replace("e", "EG".includes(verb) ? "E" : "e");
  return signed(text.startsWith("-"), digits, directive, Number.isFinite(value));
}

function printScalar(value: GoValue, directive: Directive): string | undefined {
  const own = "vsqxX".includes(directive.verb) ? ownText(value) : undefined;
  if (own !== undefined) return printText(own, directive);
  const integer = integerOf(value);
  if (integer !== undefined) return printInteger(integer, directive);
  if (typeof value === "string") return printText(value, directive);
  if (typeof value === "number") return printFloat(value, directive);
  if (typeof value === "boolean")
    return "vt".includes(directive.verb) ? pad(String(value), directive) : undefined;
  if (value === null) return directive.verb === "v" ? pad("<nil>", directive) : undefined;
  throw new NotModelled(`printf's %${directive.verb} of a time`);
}

const described = (value: GoValue, directive = PLAIN): string =>
  value === null ? "<nil>" : `${typeName(value)}=${print(value, { ...directive, verb: "v" })}`;

function print(value: GoValue, directive: Directive): string {
  if (directive.verb === "T") return pad(typeName(value), directive);
  if (value instanceof GoMap) {
    return `map[${value
      .sorted()
      .map((entry) => entry.map((part) => print(part, directive)).join(":"))
      .join(" ")}]`;
  }
  if (value instanceof Struct) {
    const members = [...(value.embedded ? [value.embedded] : []), ...Object.values(value.members)];
    return `{${members.map((member) => print(member, directive)).join(" ")}}`;
  }
  return printScalar(value, directive) ?? `%!${directive.verb}(${described(value, directive)})`;
}

/** `%v`. */
export const show = (value: GoValue): string => (typeof value === "string" ? value : print(value, PLAIN));

/** A space goes between two operands when neither is a string. */
export const sprint = (values: readonly GoValue[]): string =>
  values
    .map(
      (value, at) =>
        (at > 0 && typeof value !== "string" && typeof values[at - 1] !== "string" ? " " : "") + show(value),
    )
    .join("");

export function sprintf(format: string, values: readonly GoValue[]): string {
  let next = 0;
  let reordered = false;
  const size = (text: string): number =>
    text === "*" ? Number(integerOf(values[next++] ?? null) ?? 0) : Number(text);
  const text = format.replace(
    /%([-+# 0]*)(\*|\d*)(?:\.(\*|\d*))?(?:\[(\d+)\])?(.?)/gsu,
    (
      _all,
      flags: string,
      widthText: string,
      precisionText: string | undefined,
      index: string | undefined,
      verb: string,
    ) => {
      const width = size(widthText);
      const precision = precisionText === undefined ? undefined : size(precisionText);
      if (verb === "%" || verb === "") return verb || "%!(NOVERB)";
      if (index !== undefined) {
        reordered = true;
        if (values[Number(index) - 1] === undefined) return `%!${verb}(BADINDEX)`;
        next = Number(index) - 1;
      }
      if (next >= values.length) return `%!${verb}(MISSING)`;
      return print(values[next++] ?? null, {
        flags: width < 0 ? `${flags}-` : flags,
        width: Math.abs(width),
        precision,
        verb,
      });
    },
  );
  const extra = reordered ? [] : values.slice(next);
  return extra.length > 0 ? `${text}%!(EXTRA ${extra.map((value) => described(value)).join(", ")})` : text;
}
