/** The bundled Flux runtime, held to Flux 0.196.1 on InfluxDB 2.7.12. It knows nothing of TICKscript. */
export type { Limits, Surroundings } from "./context.ts";
export { FluxError } from "./errors.ts";
export type { HttpRequest, Reply, Request } from "./outside.ts";
export { loadFlux, runFlux, type FluxProgram, type Run } from "./program.ts";
export { LineProtocolError, readLineProtocol, writeLineProtocol } from "./store/line-protocol.ts";
export { finalPoints, type FieldValue, type Point, seriesId } from "./store/point.ts";
export { type Precision, PRECISIONS } from "./store/precision.ts";
export { Store } from "./store/store.ts";
export { annotatedCsv, annotatedCsvLines, cellText } from "./tables/csv.ts";
export { LostText } from "./tables/empty-text.ts";
export type { Result } from "./tables/execute.ts";
export { type DueRun, dueRuns, runTasks, type TaskRun } from "./tasks/run-tasks.ts";
export { scheduleOf } from "./tasks/schedule.ts";
export { formatTime, parseTime, truncateLikeGo } from "./values/time.ts";
