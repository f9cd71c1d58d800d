/** The JSON that Kapacitor's `post`, `exec`, `tcp`, `log` and `kafka` handlers share. */
import type { Event } from "../event.ts";
import { computed, type JsonObject, raw } from "./json.ts";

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
