/** What each handler needs of an event. A task works out nothing else. */
import type { Estate } from "../estate/estate.ts";
import type { Handler, SenderKind, TopicHandler } from "../estate/handlers.ts";
import { parseMatch } from "../estate/match.ts";
import { webhookFor } from "../estate/reach.ts";
import { findService, type Section, type Service, SERVICE_DEFAULTS } from "../estate/services.ts";
import { Refusal } from "../diagnostics/diagnostic.ts";
import type { EventReads, Reads } from "../expressions/row.ts";
import { excerptAt } from "../parse/excerpt.ts";
import { type TemplateNeeds, templateNeeds } from "../parse/template/needs.ts";
import { parseTemplate } from "../parse/template/parse.ts";
import { type DigestName, DIGESTS } from "./event.ts";

export interface Needs extends EventReads {
  readonly digests?: readonly DigestName[];
}

const NO_PLACE = { start: 0, end: 0 };
const WHOLE_EVENT: Needs = { details: true, previousLevel: true, data: true };

export function allOf(...needs: readonly Needs[]): Needs {
  const listed = <Item>(pick: (each: Needs) => readonly Item[] | undefined): Item[] =>
    [...new Set(needs.flatMap((each) => pick(each) ?? []))].sort();
  const any = (key: keyof Needs): boolean => needs.some((each) => each[key]);
  return {
    tags: listed(({ tags }) => tags),
    fields: listed(({ fields }) => fields),
    digests: listed(({ digests }) => digests),
    allTags: any("allTags"),
    allFields: any("allFields"),
    details: any("details"),
    previousLevel: any("previousLevel"),
    data: any("data"),
  };
}

/** With the digests as what they read of a point. */
export const asReads = (needs: Needs): EventReads =>
  allOf(needs, ...(needs.digests ?? []).map((name): Reads => DIGESTS[name].reads));

/** Whether a topic's stored event is enough. It holds no field, and only tags that are named. */
export const isStorable = ({ fields = [], allFields, allTags }: Needs): boolean =>
  !fields.length && !allFields && !allTags;

/** A text that is no template needs nothing. Whoever renders it says what is wrong with it. */
function templatesIn(value: unknown): TemplateNeeds[] {
  if (typeof value === "object" && value) return Object.values(value).flatMap(templatesIn);
  if (typeof value !== "string" || !value.includes("{{")) return [];
  try {
    return [templateNeeds(parseTemplate(excerptAt(value, NO_PLACE), ["json"]))];
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

const ofTemplates = (options: unknown): Needs[] =>
  templatesIn(options).map(({ members, wholeEvent, ...point }) => ({
    ...point,
    details: wholeEvent || members.has("Details"),
    digests: wholeEvent || members.has("Group") ? ["group"] : [],
  }));

const serviceOf = <Name extends Section>({ kapacitor }: Estate, section: Name, copy = ""): Service<Name> =>
  (kapacitor && findService(kapacitor, section, copy)) ?? (SERVICE_DEFAULTS[section] as Service<Name>);

interface Target {
  readonly url: string;
  readonly endpoint: string;
}

/** Its templates see the event's JSON, and reach tags only through `.Data`. */
function ofPost({ url, endpoint }: Target, estate: Estate): Needs[] {
  const service = serviceOf(estate, "httppost", endpoint);
  const sources = [service.url || url, service["alert-template"]];
  const named = templatesIn(sources).map(({ members, wholeEvent }): Needs => {
    if (wholeEvent) return WHOLE_EVENT;
    return {
      details: members.has("Details"),
      previousLevel: members.has("PreviousLevel"),
      data: members.has("Data"),
    };
  });
  const allTags = sources.some((source) => /\{\{[^]*\.Tags\b/.test(source));
  return [...named, { allTags }, service["alert-template"] ? {} : WHOLE_EVENT];
}

/** Of a point or a batch, for the `httpPost` node. */
export function rowNeeds({ url, endpoint }: Target, estate: Estate): Needs {
  const service = serviceOf(estate, "httppost", endpoint);
  const named = templatesIn([service.url || url, service["row-template"]]).map(
    ({ members, wholeEvent, tags, allTags }) => ({
      tags,
      allTags,
      allFields: wholeEvent || members.has("Values"),
    }),
  );
  return allOf(...named, { data: !service["row-template"] });
}

function ofService({ kind }: Handler<SenderKind>, estate: Estate): Needs {
  switch (kind) {
    case "alerta":
      return { data: true, digests: ["tagPairs"] };
    case "bigpanda":
      return { details: true, digests: automaticAttributes(serviceOf(estate, kind)) };
    case "opsgenie2":
      return { [serviceOf(estate, kind).details ? "details" : "data"]: true, digests: ["tagMembers"] };
    case "pagerduty2":
      return { data: true, tags: ["host"] };
    case "opsgenie":
    case "victorops":
      return { data: true };
    case "pagerduty":
    case "smtp":
      return { details: true };
    case "sensu":
    case "snmptrap":
      return webhookFor(kind, estate) ? WHOLE_EVENT : {};
    case "exec":
    case "kafka":
    case "log":
    case "tcp":
      return WHOLE_EVENT;
    default:
      return {};
  }
}

export const automaticAttributes = (service: Service<"bigpanda">): DigestName[] =>
  (["tag", "field"] as const)
    .filter((kind) => service["auto-attributes"].toLowerCase().includes(`${kind}s`))
    .map((kind) => `${kind}Members` as const);

export const handlerNeeds = (handler: Handler<SenderKind>, estate: Estate): Needs =>
  handler.kind === "post"
    ? allOf(...ofPost(handler.options, estate))
    : allOf(ofService(handler, estate), ...ofTemplates(handler.options));

export const matchNeeds = ({ match }: TopicHandler): Needs =>
  match ? { tags: parseMatch(match, NO_PLACE).tags, previousLevel: /\bchanged\s*\(/.test(match) } : {};
