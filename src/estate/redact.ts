/** Keeps credentials out of diagnostics, reports and comments. */
import type { Pipeline } from "../pipeline/graph.ts";
import { credentialsInText, isCredentialHeader, isCredentialName } from "./credentials.ts";
import type { Estate } from "./estate.ts";
import { isTable } from "./options.ts";
import { handlerOf } from "./script-handlers.ts";

const MASK = "[redacted]";

/** Anything shorter is a placeholder more often than a credential, and hiding it everywhere would garble the text. */
const SHORTEST = 4;

/** Besides those whose names give them away. */
const CREDENTIAL_OPTIONS = new Set(["channel-url", "discord.url", "slack.url", "talk.url"]);

/** This one names a team, and stands in messages about who is told. */
const PUBLIC_OPTIONS = new Set(["victorops.routing-key"]);

function credentialsInOption(owner: string, name: string, value: unknown): string[] {
  if (Array.isArray(value)) {
    const inItems = value.flatMap((item) => credentialsInOption(owner, "", item));
    return name === "args" ? [...inItems, ...credentialsInText(value.join(" "))] : inItems;
  }
  if (isTable(value)) return credentialsInOptions(name, value);
  if (typeof value !== "string" || PUBLIC_OPTIONS.has(`${owner}.${name}`)) return [];
  if (owner === "headers" && isCredentialHeader(name, value)) return [value, value.replace(/^\w+ /, "")];
  const isCredential =
    isCredentialName(name) || [name, `${owner}.${name}`].some((each) => CREDENTIAL_OPTIONS.has(each));
  return [...(isCredential ? [value] : []), ...credentialsInText(value)];
}

const credentialsInOptions = (owner: string, options: object): string[] =>
  Object.entries(options).flatMap(([name, value]) => credentialsInOption(owner, name, value));

const byEstate = new WeakMap<Estate, string[]>();

function credentialsInEstate(estate: Estate): string[] {
  const { mail = {}, webhooks, redirectAlerts } = estate.settings;
  const found = byEstate.get(estate) ?? [
    ...Object.entries(estate.kapacitor?.services ?? {}).flatMap(([section, copies]) =>
      copies.flatMap((copy) => credentialsInOptions(section, copy)),
    ),
    ...estate.topicHandlers.flatMap(({ kind, options }) => credentialsInOptions(kind, options)),
    ...credentialsInOptions("settings", { mail, webhooks, redirectAlerts }),
  ];
  byEstate.set(estate, found);
  return found;
}

function credentialsInPipeline({ nodes, variables }: Pipeline): string[] {
  const inNodes = nodes.flatMap((node) => {
    if (node.kind === "httpPost") {
      return credentialsInOptions("post", {
        url: node.props.url,
        headers: Object.fromEntries(node.props.header),
      });
    }
    const handlers = node.kind === "alert" ? node.handlers : [];
    return handlers.flatMap((written) => [
      ...credentialsInOptions(handlerOf(written).kind, handlerOf(written).options),
      ...("password" in written.props ? [written.props.password] : []),
    ]);
  });
  const inVariables = variables.flatMap(({ name, value }) =>
    value.kind === "string" ? credentialsInOption("var", name, value.value) : [],
  );
  return [...inNodes, ...inVariables];
}

const STRING = /'''([^]*?)'''|'((?:\\.|[^'\\\n])*)'?/g;
const NAME_OR_STRING = String.raw`(?:${STRING.source}|\w+)`;
const SUM = String.raw`${NAME_OR_STRING}(?:\s*\+\s*${NAME_OR_STRING})*`;
const DECLARATION = new RegExp(String.raw`\bvar\s+(?<name>\w+)\s*=\s*(?<sum>${SUM})`, "g");
const PROPERTY = new RegExp(
  String.raw`\.\s*(?<name>\w+)\s*\(\s*(?:'(?<key>[^'\n]*)'\s*,\s*)?(?<sum>${SUM})`,
  "g",
);

/** Works on the text alone, since the lines of a script that does not parse are shown too, and so are comments. */
function credentialsInScript(text: string): string[] {
  const declared = new Map(
    [...text.matchAll(DECLARATION)].map(({ groups = {} }) => [groups.name ?? "", groups.sum ?? ""]),
  );
  const sums = new Set([...declared].filter(([name]) => isCredentialName(name)).map(([, sum]) => sum));
  for (const { groups: { name = "", key, sum = "" } = {} } of text.matchAll(PROPERTY)) {
    const isHeader = name === "header" && isCredentialHeader(key ?? "", sum);
    if (isHeader || name === "channelURL" || isCredentialName(key ?? name)) sums.add(sum);
  }
  // A set visits what is added to it on the way, so this follows vars through vars.
  for (const sum of sums) {
    for (const name of sum.replace(STRING, " ").match(/\w+/g) ?? []) sums.add(declared.get(name) ?? "");
  }
  const strings = [...sums].flatMap((sum) =>
    [...sum.matchAll(STRING)].map(([, long, short]) => long ?? short ?? ""),
  );
  return [...strings.filter((each) => !/^(Bearer|Basic|Token) $/.test(each)), ...credentialsInText(text)];
}

/** The credentials of a script and of its estate. `pipeline` is undefined if the script does not parse. */
export function credentialsOf(text: string, pipeline: Pipeline | undefined, estate: Estate): string[] {
  const all = [
    ...credentialsInScript(text),
    ...(pipeline ? credentialsInPipeline(pipeline) : []),
    ...credentialsInEstate(estate),
  ];
  // A source line is shown by itself, so each line of a value has to be known by itself.
  return [...new Set(all.flatMap((value) => value.split("\n")).map((line) => line.trim()))]
    .filter((value) => value.length >= SHORTEST)
    .sort((one, other) => other.length - one.length);
}

/**
 * Hides those credentials, and whatever else looks like one. `mask` gives what stands in their place.
 * It is for prose, source lines and comments: a task's code has none, and a word of it may equal a weak password.
 */
export function redact(
  text: string,
  credentials: readonly string[],
  mask: (value: string) => string = () => MASK,
): string {
  const hide = (shown: string, value: string): string => shown.replaceAll(value, () => mask(value));
  const known = credentials.reduce(hide, text);
  return credentialsInText(known)
    .filter((value) => value.length >= SHORTEST && !value.includes(mask(value)))
    .reduce(hide, known);
}
