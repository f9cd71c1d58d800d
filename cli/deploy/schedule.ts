/** When the server runs a task. */
import { SECOND } from "../../src/parse/duration.ts";
import { loadFlux, scheduleOf } from "../../src/runtime/index.ts";
import { quoted } from "./rows.ts";
import type { Timing } from "./task-option.ts";

export const MINUTE = 60n * SECOND;

export interface Schedule {
  /** The `now()` of the first run after a time. */
  next(time: bigint): bigint;
  /** How long after its `now()` a run starts. */
  readonly offset: bigint;
}

const NEVER = 2n ** 63n;
const known = new Map<string, Promise<Schedule>>();

async function load(option: string): Promise<Schedule> {
  const { after, offset } = scheduleOf(await loadFlux(option));
  return { offset, next: (time) => after(time)[Symbol.iterator]().next().value ?? NEVER };
}

export function scheduleFor({ every, cron, offset }: Timing): Promise<Schedule> {
  const option = `option task = {name: "task", ${cron ? `cron: ${quoted(cron)}` : `every: ${every}`}, offset: ${offset || "0s"}}`;
  if (!known.has(option)) known.set(option, load(option));
  return known.get(option)!;
}
