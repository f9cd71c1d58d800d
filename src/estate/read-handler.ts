/** Reads a topic handler file, in YAML or JSON. */
import { readYaml } from "./documents.ts";
import { HANDLER_DEFAULTS, type HandlerKind, type TopicHandler } from "./handlers.ts";
import { decodeOptions, type Fail, isTable, type Table } from "./options.ts";

const SPEC = { topic: "", id: "", kind: "", match: "", options: {} as Table };
const VALID_TOPIC = /^[-:._\p{L}0-9]+$/u;
const VALID_ID = /^[-._\p{L}0-9]+$/u;
const QOS_NAMES = ["at-most-once", "at-least-once", "exactly-one"];

const isKind = (kind: string): kind is HandlerKind => Object.hasOwn(HANDLER_DEFAULTS, kind);

function readOptions(kind: HandlerKind, given: Table, fail: Fail): object {
  const defaults = HANDLER_DEFAULTS[kind];
  if (kind === "talk") return defaults;
  const qos = QOS_NAMES.findIndex((name) => name === given.qos);
  return decodeOptions(defaults, qos < 0 ? given : { ...given, qos }, fail, (name) =>
    fail([name], `A ${kind} handler has no option "${name}". It has: ${Object.keys(defaults).join(", ")}.`),
  );
}

/** `source` is the file's name in messages. Throws an `EstateFileError` where Kapacitor would refuse the handler. */
export function readHandlerFile(text: string, source: string): TopicHandler {
  const { value, fail } = readYaml(text);
  if (!isTable(value)) return fail([], "A handler file is a table with topic, id, kind and options.");
  const { topic, id, kind, match, options: given } = decodeOptions(SPEC, value, fail);
  if (!VALID_TOPIC.test(topic)) fail(["topic"], "A handler needs a topic, of letters, digits and - : . _");
  if (!VALID_ID.test(id)) fail(["id"], "A handler needs an id, of letters, digits and - . _");
  if (!isKind(kind))
    return fail(["kind"], `kind must be one of: ${Object.keys(HANDLER_DEFAULTS).join(", ")}.`);

  const options = readOptions(kind, given, (path, message) => fail(["options", ...path], message));
  const handler = { topic, id, kind, match: match.trim(), options, source } as TopicHandler;
  if (handler.kind === "aggregate" && handler.options.interval <= 0n) {
    fail(["options", "interval"], "An aggregate handler needs an interval above zero.");
  }
  return handler;
}

/** Whether a YAML or JSON text is meant as a topic handler, as against a task file or vars. */
export const looksLikeHandlerFile = (text: string): boolean =>
  ["kind", "topic"].every((key) => new RegExp(`(^|[{,]\\s*)"?${key}"?\\s*:\\s*[^\\s{]`, "m").test(text));
