/** Checks that a parcel is one that its destination's tasks could have made. */
import * as z from "zod";
import type { Text } from "../../src/delivery/relay-destination.ts";
import { Forged } from "./sender.ts";

export function parsedBody<Body>(body: string, form: z.ZodType<Body>): Body {
  try {
    return form.parse(JSON.parse(body));
  } catch {
    throw new Forged("its body is not what this destination's tasks store");
  }
}

/** In Kapacitor's order. */
const EVENT = z.strictObject({
  id: z.string(),
  message: z.string(),
  details: z.string(),
  time: z.string(),
  duration: z.number(),
  level: z.string(),
  data: z.object({}),
  previousLevel: z.string(),
  recoverable: z.boolean(),
});

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"{}[\],:]+|\S/g;

/** Flux sorts an object's members. They are moved as text, since a round trip through numbers would round a duration. */
export function eventLine(body: string): string {
  parsedBody(body, EVENT);
  const members: string[][] = [[]];
  let depth = 0;
  for (const token of body.match(JSON_TOKEN)?.slice(1, -1) ?? []) {
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (token === "," && depth === 0) members.push([]);
    else members.at(-1)?.push(token);
  }
  const byName = new Map(members.map((tokens) => [JSON.parse(tokens[0] ?? '""') as string, tokens.join("")]));
  return `{${Object.keys(EVENT.shape).map((name) => byName.get(name))}}\n`;
}

/** The runs of a text that no event changes. There is one more of them than there are pieces from the event. */
function fixedRuns(text: Text): string[] {
  const runs = [""];
  for (const piece of text) runs.push(...(typeof piece === "string" ? [runs.pop() + piece] : [""]));
  return runs;
}

/** Whether some event makes `given` of the text. A secret's place is as open as an event's. */
export function fits(text: Text, given: string): boolean {
  const [first = "", ...others] = fixedRuns(text);
  const last = others.pop();
  if (last === undefined) return given === first;
  let from = given.startsWith(first) ? first.length : Infinity;
  for (const run of others) {
    const found = given.indexOf(run, from);
    from = found < 0 || from > given.length ? Infinity : found + run.length;
  }
  return given.endsWith(last) && from <= given.length - last.length;
}

/** As Go's encoder writes it. */
export const goJson = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
