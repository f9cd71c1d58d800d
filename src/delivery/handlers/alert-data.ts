/** The JSON that Kapacitor's `post`, `exec`, `tcp`, `log` and `kafka` handlers share. */
import { lib } from "../../expressions/steps.ts";
import { isTrue, ROW } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Event } from "../event.ts";
import { computed, type JsonObject, raw } from "./json.ts";
import { step } from "./steps.ts";

export const alertJson = ({ details, data, recoverable }: Event): Expr =>
  lib("alertJson", {
    r: ROW,
    details: step("details", details),
    data: step("data", data()),
    recoverable: isTrue(recoverable) ? undefined : recoverable,
  });

/** The same as members, for a request that has more. */
export const alertData = (event: Event): JsonObject => ({
  id: computed(event.id),
  message: computed(event.message),
  details: computed(event.details),
  time: computed(event.time),
  duration: computed(event.duration),
  level: computed(event.level),
  previousLevel: computed(event.previousLevel),
  recoverable: computed(event.recoverable),
  data: raw(event.data()),
});
