/** `relay --test`: one event to each destination, with no database between. */
import type { Manifest } from "../../src/delivery/relay-manifest.ts";
import { causeOf } from "../errors.ts";
import { print, printable } from "../terminal/output.ts";
import { describe } from "./describe.ts";
import type { SampleEvent, Surroundings } from "./sender.ts";
import { senderFor } from "./senders/index.ts";

function sampleEvent(): SampleEvent {
  const [id, message, time] = [
    "tick2flux-test",
    "A test of the tick2flux relay. Nothing is wrong.",
    new Date(),
  ];
  const data = { series: [{ name: id, columns: ["time", "value"], values: [[time, 1]] }] };
  const event = { id, message, details: message, time, duration: 0, level: "INFO", data };
  return { id, message, json: JSON.stringify({ ...event, previousLevel: "OK", recoverable: true }) };
}

/** Why the test failed, if it did. */
async function faultOf(
  manifest: Manifest,
  surroundings: Omit<Surroundings, "timeoutMs">,
): Promise<string | undefined> {
  const { destination, markers, timeoutMs } = manifest;
  // A test must not replace the state that a broker keeps.
  const harmless = destination.kind === "mqtt" ? { ...destination, retained: false } : destination;
  const sender = await senderFor(harmless, { ...surroundings, timeoutMs });
  try {
    for (const text of Object.values(markers).flatMap((each) => Object.values(each)))
      surroundings.credentials.spell(text);
    const { status, reply } = await sender.send(sender.sample(sampleEvent()));
    if (Math.floor(status / 100) === 2) return undefined;
    return [destination.kind === "http" && `HTTP ${status}`, reply].filter(Boolean).join(": ");
  } catch (error) {
    return causeOf(error instanceof AggregateError ? error.errors[0] : error);
  } finally {
    await sender.close?.();
  }
}

/** Gives the number that failed. */
export async function testDestinations(
  manifests: readonly Manifest[],
  surroundings: Omit<Surroundings, "timeoutMs">,
): Promise<number> {
  let failures = 0;
  for (const manifest of manifests) {
    const fault = await faultOf(manifest, surroundings);
    const name = describe(manifest.destination);
    const line = fault === undefined ? `ok      ${name}` : `FAILED  ${name}: ${fault}`;
    print(
      printable(
        surroundings.credentials
          .hide(line)
          .replace(/\s*\n\s*/g, " ")
          .slice(0, 400),
      ),
    );
    if (fault !== undefined) failures++;
  }
  return failures;
}
