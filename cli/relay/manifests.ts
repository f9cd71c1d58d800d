/** Reads the relay's files in the tasks' folder: the only source of what it may run, write or dial. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import type { Destination, Piece } from "../../src/delivery/relay-destination.ts";
import { type Manifest, MANIFEST_FOLDER, MANIFEST_SUFFIX } from "../../src/delivery/relay-manifest.ts";
import { attempt, causeOf, CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";

const piece: z.ZodType<Piece> = z.union([
  z.string(),
  z.strictObject({ secret: z.string() }),
  z.strictObject({ event: z.literal(true) }),
  z.strictObject({ encoded: z.lazy(() => text), as: z.enum(["json", "escaped", "form", "basic"]) }),
]);
const text = z.array(piece);
const textsByName = z.record(z.string(), text);
const words = z.array(z.string());
const count = z.int().nonnegative();
const service = z.object({ copy: z.string(), options: z.record(z.string(), z.json()).optional() });
const tls = z.object({
  "ssl-ca": z.string(),
  "ssl-cert": z.string(),
  "ssl-key": z.string(),
  "insecure-skip-verify": z.boolean(),
});

const destination: z.ZodType<Destination> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("log"), path: z.string(), mode: count }),
  z.object({ kind: z.literal("exec"), prog: z.string(), args: z.array(text) }),
  z.object({ kind: z.literal("tcp"), address: z.string() }),
  z.object({ kind: z.literal("smtp"), service, to: words, templates: z.array(text) }),
  z.object({ kind: z.literal("sensu"), service, handlers: words, metadata: textsByName }),
  z.object({ kind: z.literal("mqtt"), service, topic: text, qos: count, retained: z.boolean() }),
  z.object({
    kind: z.literal("snmptrap"),
    service,
    oid: z.string(),
    data: z.array(z.object({ oid: z.string(), type: z.string(), value: text })),
  }),
  z.object({
    kind: z.literal("kafka"),
    service,
    topic: z.string(),
    partitioner: z.string(),
    templated: z.boolean(),
  }),
  z.object({ kind: z.literal("http"), url: text, headers: textsByName, tls }),
]);

const MANIFEST: z.ZodType<Manifest> = z.object({
  version: z.literal(1, "a later version needs a later tick2flux"),
  endpoint: z.string(),
  bucket: z.string(),
  retryForMs: count,
  paceMs: count,
  timeoutMs: count,
  markers: z.object({ url: textsByName, body: textsByName }),
  destination,
});

function readManifest(file: string): Manifest {
  const json = readTextFile(file).replace(/^\/\/[^\n]*/gm, "");
  const fault = (why: string): CommandError =>
    new CommandError(`${file} is not a destination of the relay: ${why}.`, { hint: "Convert again." });
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw fault("it is not valid JSON");
  }
  const { data, error } = MANIFEST.safeParse(value);
  if (data) return data;
  throw fault(`${error.issues[0]?.path.join(".")}: ${error.issues[0]?.message}`);
}

function filesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).includes(MANIFEST_FOLDER)
      ? readdirSync(join(folder, MANIFEST_FOLDER))
      : [];
    return names
      .filter((name) => name.endsWith(MANIFEST_SUFFIX))
      .sort()
      .map((name) => join(folder, MANIFEST_FOLDER, name));
  } catch (error) {
    throw new CommandError(`Cannot read ${folder}: ${causeOf(error)}.`);
  }
}

/** A bad file costs only its own destination. One that `convert` deletes meanwhile is no problem. */
export function readManifests(folder: string): { manifests: Manifest[]; problems: CommandError[] } {
  const read = filesIn(folder).flatMap((file) => {
    const result = attempt(() => readManifest(file));
    return existsSync(file) ? [result] : [];
  });
  const manifests = read.flatMap((each) => (each instanceof CommandError ? [] : [each]));
  return {
    manifests: [...new Map(manifests.map((each) => [each.endpoint, each])).values()],
    problems: read.filter((each) => each instanceof CommandError),
  };
}
