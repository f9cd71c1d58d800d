import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod";
import { type Fail, isTable, type Path } from "../../src/estate/options.ts";
import { CONFIG, type Config, configJsonSchema } from "./schema.ts";

const TYPE_NAMES: Record<string, string> = {
  string: "a text",
  boolean: "true or false",
  array: "a list",
  object: "a table of settings",
  record: "a table",
};

const camelCase = (name: string): string =>
  name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

function word(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_value") return `must be one of ${issue.values.join(", ")}`;
  if (issue.code === "invalid_key") return issue.issues[0]?.message;
  if (issue.code !== "invalid_type") return undefined;
  return issue.input === undefined ? "is missing" : `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
}

interface JsonSchema {
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema;
  readonly items?: JsonSchema;
  readonly oneOf?: readonly JsonSchema[];
}

function keysAt(schema: JsonSchema, [step, ...rest]: Path): string[] {
  if (schema.oneOf && step === undefined) return schema.oneOf.flatMap((choice) => keysAt(choice, []));
  if (step === undefined) return Object.keys(schema.properties ?? {});
  return keysAt(schema.properties?.[step] ?? schema.items ?? schema.additionalProperties ?? {}, rest);
}

function unknownKey(key: string, path: Path): string {
  const known = [...new Set(keysAt(configJsonSchema(), path))].filter((name) => name !== key);
  const guess = closest(key, known);
  const advice =
    distance(key.toLowerCase(), guess.toLowerCase()) <= Math.max(2, key.length / 3)
      ? `Did you mean "${guess}"?`
      : `The settings here are ${known.join(", ")}.`;
  return `There is no setting "${[...path, key].join(".")}". ${advice}`;
}

/** A setting may also be spelled as its flag is, and one left empty counts as absent. */
export function validateConfig(value: unknown, fail: Fail): Config {
  const given = value ?? {};
  if (!isTable(given)) return fail([], "The configuration must be a table of settings.");
  const written = new Map(Object.keys(given).map((key) => [camelCase(key), key]));
  const settings = Object.entries(given).flatMap(([key, each]) =>
    each === null ? [] : [[camelCase(key), each]],
  );
  const { data, error } = CONFIG.safeParse(Object.fromEntries(settings), { error: word });
  if (data) return data;

  const failAt = ([first = "", ...rest]: Path, message: string) =>
    fail([written.get(String(first)) ?? first, ...rest], message);
  const issue = error.issues.find(({ code }) => code === "unrecognized_keys") ?? error.issues[0];
  const path = (issue?.path ?? []) as Path;
  const [key] = issue?.code === "unrecognized_keys" ? issue.keys : [];
  return key === undefined
    ? failAt(path, `${path.join(".")} ${issue?.message}.`)
    : failAt([...path, key], unknownKey(key, path));
}
