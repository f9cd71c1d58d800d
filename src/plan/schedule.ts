/** When a task runs, and how far back it goes. */
import { createHash } from "node:crypto";
import { ownerOf, type Script } from "../estate/estate.ts";
import { SECOND } from "../parse/duration.ts";
import { longestGap, type Schedule, type Step } from "./plan.ts";
import { intervalOf, lcm, least, most } from "./timing.ts";

/** How much later an alert runs than those that can inhibit it. */
const INHIBITION_WAIT = 10n * SECOND;
const WIDEST_SPREAD = 10n * SECOND;
const HOUR = 3600n * SECOND;

interface Waiting {
  readonly script: Script;
  readonly part: string;
  readonly offset: bigint;
  readonly given: boolean;
}

/** Whole seconds, up to a sixth of the interval, so that an estate's tasks do not all start at once. */
function spreadOf({ script, part }: Waiting, interval: bigint): bigint {
  const hash = createHash("sha256")
    .update(`${ownerOf(script)}\n${part}`)
    .digest()
    .readUInt32BE();
  return (BigInt(hash) % (least(interval / 6n, WIDEST_SPREAD) / SECOND + 1n)) * SECOND;
}

function offsetOf(outputs: readonly Step[], waiting: Waiting, interval: bigint): bigint {
  const { offset, given } = waiting;
  const alerts = outputs.flatMap(({ operator, roles }) =>
    operator.kind === "alert" ? { ...operator, roles } : [],
  );
  const inhibitors = alerts.flatMap(({ inhibitedBy, roles }) => (roles.has("acts") ? inhibitedBy : []));
  if (inhibitors.length) return most(offset, ...inhibitors.map((each) => each.offset)) + INHIBITION_WAIT;
  return given || alerts.some(({ roles }) => roles.has("inhibits"))
    ? offset
    : offset + spreadOf(waiting, interval);
}

export function scheduleOf(steps: readonly Step[], waiting: Waiting): Schedule {
  const { settings } = waiting.script.estate;
  const outputs = steps.filter(({ roles }) => roles.size > 0);
  const { timing } = outputs[0]!;
  const rhythm = { cron: timing.cron, interval: intervalOf(timing, settings.every) };
  // A query of the user's own reckons from the run's `now()`, and can be asked of no other time.
  const onlyNow = steps.some(({ operator }) => operator.kind === "fluxQuery");
  return {
    ...rhythm,
    grain: timing.cron?.grid.every ?? outputs.map((step) => step.timing.grain).reduce(lcm, SECOND),
    offset: offsetOf(outputs, waiting, rhythm.interval),
    catchUp: onlyNow ? 0n : (settings.catchUp ?? most(HOUR, 10n * longestGap(rhythm))),
  };
}
