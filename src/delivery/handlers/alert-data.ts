/** The JSON that Kapacitor's `post`, `exec`, `tcp`, `log` and `kafka` handlers share. */
import type { EventView } from "../../expressions/row.ts";
import { computed, type JsonObject, raw } from "./json.ts";

/** All but `data`, for which a task has to read every field of the point. */
export const eventSummary = (event: EventView): JsonObject => ({
  id: computed(event.id),
  message: computed(event.message),
  details: computed(event.details),
  time: computed(event.time),
  duration: computed(event.duration),
  level: computed(event.level),
  previousLevel: computed(event.previousLevel),
  recoverable: event.recoverable,
});

export const alertData = (event: EventView): JsonObject => ({
  ...eventSummary(event),
  data: raw(event.data()),
});
