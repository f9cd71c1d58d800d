/** Kapacitor, a point at a time. It shares the front end with the translator and nothing else, so that one can check the other. */
export { Time, zoneOffset } from "./go/time.ts";
export { NotModelled } from "./go/values.ts";
export { holdsResults, replay } from "./replay.ts";
export { subscriptionsOf } from "./task.ts";
export * from "./types.ts";
export { hearersOf, silencesRepeats } from "./handlers.ts";
