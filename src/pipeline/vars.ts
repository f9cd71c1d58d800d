/** Reads one value of a vars file: `{"crit": {"type": "float", "value": 90}}`. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badVar } from "../diagnostics/kinds/pipeline.ts";
import { parseDuration } from "../parse/duration.ts";
import { excerptAt } from "../parse/excerpt.ts";
import { checkedRegex } from "../parse/regex.ts";
import { parseLambdaBody } from "../parse/tickscript/parse.ts";
import { Scope } from "./scope.ts";
import { describeKind, type Value } from "./value.ts";

export const VAR_TYPES = [
  "int",
  "float",
  "bool",
  "string",
  "regex",
  "duration",
  "lambda",
  "list",
  "star",
] as const;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

function read(entry: unknown, span: Span): Value | undefined {
  if (!isRecord(entry)) return undefined;
  const { type, value } = entry;
  const whole = typeof value === "bigint" || Number.isInteger(value) ? BigInt(value as number) : undefined;
  if (type === "star") return { kind: type, span };
  if ((type === "int" || type === "duration") && whole !== undefined)
    return { kind: type, value: whole, span };
  if (type === "float" && (typeof value === "number" || whole !== undefined))
    return { kind: type, value: Number(value), span };
  if (type === "bool" && typeof value === "boolean") return { kind: type, value, span };
  if (type === "list" && Array.isArray(value)) {
    const items = value.map((item) => read(item, span));
    return items.every((item) => item !== undefined) ? { kind: type, items, span } : undefined;
  }
  if (typeof value !== "string") return undefined;
  if (type === "string") return { kind: type, value, span };
  if (type === "regex") return { kind: type, value: checkedRegex(value, span), span };
  if (type === "lambda")
    return { kind: type, body: new Scope().resolve(parseLambdaBody(excerptAt(value, span))), span };
  const duration = type === "duration" ? parseDuration(value) : undefined;
  return duration === undefined ? undefined : { kind: "duration", value: duration, span };
}

/** Undefined if the file does not name the var. */
export function suppliedValue(
  vars: unknown,
  name: string,
  kind: Value["kind"],
  span: Span,
): Value | undefined {
  if (!isRecord(vars) || !Object.hasOwn(vars, name)) return undefined;
  const value = read(vars[name], span);
  if (value?.kind === kind) return value;
  const given = value ? describeKind(value.kind) : "no valid value";
  const hint = `Write "${name}": {"type": "${kind}", "value": …}.`;
  throw new Refusal(
    badVar(span, `\`${name}\` is ${describeKind(kind)}, but the vars give it ${given}.`, hint),
  );
}
