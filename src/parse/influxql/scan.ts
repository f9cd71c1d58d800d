/** InfluxQL's tokens. */
import { badQuery } from "../../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "../excerpt.ts";
import { Scanner, type Token } from "../tokens.ts";

const SPACE = /[ \t\r\n]+/y;
const COMMENT = /--[^\r\n]*|\/\*[^]*?\*\//y;
const WORD = /[A-Za-z_]\w*/y;
const NUMBER = /\d*\.\d+|\d+\.|\d+(?:[A-Za-zµ][A-Za-zµ\d]*)?/y;
const QUOTED = /(["'])(?:(?!\1)[^\\\r\n]|\\.)*\1/y;
const REGEX = /\/(?:[^/\\\r\n]|\\\/|\\(?!\/))*\//y;
const PUNCTUATION = /[=!]~|[!<>]=|<>|::|[-+*/%&|^=<>(),.;:]/y;

/** Reserved throughout InfluxQL, so a field or a measurement of one of these names needs double quotes. */
const KEYWORDS = new Set(
  `ALL ALTER ANALYZE ANY AS ASC BEGIN BY CARDINALITY CONTINUOUS CREATE DATABASE DATABASES DEFAULT DELETE DESC DESTINATIONS
  DIAGNOSTICS DISTINCT DROP DURATION END EVERY EXACT EXPLAIN FIELD FOR FROM GRANT GRANTS GROUP GROUPS IN INF INSERT INTO KEY
  KEYS KILL LIMIT MEASUREMENT MEASUREMENTS NAME OFFSET ON ORDER PASSWORD POLICIES POLICY PRIVILEGES QUERIES QUERY READ
  REPLICATION RESAMPLE RETENTION REVOKE SELECT SERIES SET SHARD SHARDS SHOW SLIMIT SOFFSET SUBSCRIPTION SUBSCRIPTIONS
  STATS TAG TO USER USERS VALUES VERBOSE WHERE WITH WRITE`.split(/\s+/),
);
const WORD_SYMBOLS = new Map([
  ["AND", "Operator"],
  ["OR", "Operator"],
  ["TRUE", "Boolean"],
  ["FALSE", "Boolean"],
  ["FILL(", "Fill"],
  ["TZ(", "Zone"],
  ["DISTINCT(", "Function"],
]);
const BEFORE_REGEX = new Set(["SELECT", "FROM", "BY", ",", ".", "Function", "Match"]);
const OPENERS = new Set(["(", "Function", "Fill", "Zone"]);

export const isKeyword = ({ symbol }: Token): boolean => KEYWORDS.has(symbol);

export function scanInfluxQL(excerpt: Excerpt): Token[] {
  const scanner = new Scanner(excerpt, badQuery);
  let signs = 0;
  for (scanner.skip(SPACE); !scanner.done; scanner.skip(SPACE)) {
    if (scanner.text[scanner.position] === "/" && BEFORE_REGEX.has(scanner.tokens.at(-1)?.symbol ?? "")) {
      scanner.emitWhole("Regex", REGEX, "This regular expression has no closing slash.");
    } else if (!scanner.skip(COMMENT)) {
      const { symbol } = scanToken(scanner);
      signs = symbol === "Sign" ? signs + 1 : 0;
      if (signs > 2) scanner.fail("There are too many signs in a row.");
      if (OPENERS.has(symbol)) scanner.nest(1);
      if (symbol === ")") scanner.nest(-1);
    }
  }
  return scanner.tokens;
}

function scanToken(scanner: Scanner): Token {
  const word = scanner.peek(WORD);
  if (word) {
    const upper = word.toUpperCase();
    const symbol = WORD_SYMBOLS.get(upper) ?? (KEYWORDS.has(upper) ? upper : "Name");
    if (scanner.text[scanner.position + word.length] !== "(") return scanner.emit(symbol, word);
    const call = WORD_SYMBOLS.get(`${upper}(`) ?? (symbol === "Name" ? "Function" : undefined);
    return call ? scanner.emit(call, `${word}(`) : scanner.emit(symbol, word);
  }

  const character = scanner.text[scanner.position];
  if (character === '"' || character === "'") {
    const quoted = scanner.peek(QUOTED) ?? scanner.fail("This quote is not closed on its line.");
    const escape = quoted.match(/\\./g)?.find((pair) => !/\\[n\\"']/.test(pair));
    if (escape)
      scanner.fail(`\`${escape}\` is not an escape that InfluxQL knows.`, "For a backslash, write two.");
    return scanner.emit(character === '"' ? "Name" : "String", quoted);
  }

  const number = scanner.peek(NUMBER);
  if (number)
    return scanner.emit(number.includes(".") ? "Float" : /\D/.test(number) ? "Duration" : "Integer", number);

  const mark = scanner.peek(PUNCTUATION) ?? scanner.failAtCharacter();
  if (mark.endsWith("~")) return scanner.emit("Match", mark);
  if (mark === "+" || mark === "-") return scanner.emit("Sign", mark);
  return scanner.emit(/[*(),.;:]/.test(mark) ? mark : "Operator", mark);
}
