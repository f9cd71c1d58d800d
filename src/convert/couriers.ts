/** Makes the files of the couriers that a script needs. */
import type { Courier, FluxCourier } from "../delivery/courier.ts";
import { manifestPath, RELAY_PREFIX } from "../delivery/relay-manifest.ts";
import { emitFile } from "../emit/emit.ts";
import type { Estate } from "../estate/estate.ts";
import { assign, duration, id, record, str } from "../flux/build.ts";
import type { Statement } from "../flux/tree.ts";
import type { ConvertedTask } from "./conversion.ts";
import { type DestinationFile, writeDestination } from "./destinations.ts";
import { courierHeader, type Header, headerLines, seal } from "./header.ts";
import { compareText, sortedSet } from "./paths.ts";
import { firstTypeError } from "./type-check.ts";

export const courierPath = (name: string): string =>
  name.startsWith(RELAY_PREFIX) ? manifestPath(name) : `couriers/${name}.flux`;

async function writeCourier(courier: FluxCourier, { settings }: Estate): Promise<ConvertedTask> {
  const { name, purpose, every, offset, body, formerSecrets, takesOver } = courier;
  const needs = { reads: [], writes: [], secrets: sortedSet(courier.secrets) };
  const header: Header = {
    ...courierHeader(name, settings),
    ...needs,
    formerSecrets,
    takesOver,
    couriers: sortedSet(courier.next.map((each) => each.name)),
  };
  const schedule = record({
    name: str(["courier", settings.estate, name].filter(Boolean).join("-")),
    every: duration(every),
    offset: offset ? duration(offset) : undefined,
  });
  const option: Statement = { type: "option", target: id("task"), value: schedule };
  const { text, outline } = emitFile({
    header: [...headerLines(header, []), "", purpose],
    settings: [option, assign("stateBucket", str(settings.stateBucket), ["Where the outbox is."])],
    body,
  });
  const error = await firstTypeError(text, outline);
  if (error) throw new Error(`the courier ${name}: ${error}`);
  return { path: courierPath(name), flux: seal(text), schedule: { every }, keepsState: true, ...needs };
}

/** Many scripts ask for one courier. */
const written = new WeakMap<Estate, Map<string, Promise<ConvertedTask>>>();

/** With all those that stand behind them. */
export async function writeCouriers(
  first: readonly Courier[],
  estate: Estate,
): Promise<{ couriers: ConvertedTask[]; destinations: DestinationFile[] }> {
  const known = written.get(estate) ?? new Map<string, Promise<ConvertedTask>>();
  written.set(estate, known);
  const all = new Map(first.map((courier) => [courier.name, courier]));
  const [couriers, destinations] = [[] as ConvertedTask[], [] as DestinationFile[]];
  for (const [name, courier] of all) {
    if ("manifest" in courier) {
      destinations.push(writeDestination(name, courier.manifest, estate));
      continue;
    }
    for (const next of courier.next) all.set(next.name, next);
    if (!known.has(name)) known.set(name, writeCourier(courier, estate));
    couriers.push(await known.get(name)!);
  }
  return { couriers, destinations };
}

/** Each once, in the order of their paths. */
export const distinctCouriers = <File extends { path: string }>(couriers: readonly File[]): File[] =>
  [...new Map(couriers.map((courier) => [courier.path, courier])).values()].sort((a, b) =>
    compareText(a.path, b.path),
  );
