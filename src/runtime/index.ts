/** The bundled Flux runtime, held to Flux 0.196.1 on InfluxDB 2.7.12. It knows nothing of TICKscript. */
export { DEFAULT_LIMITS, type Limits, type Surroundings } from "./context.ts";
export { FluxError, type FluxErrorKind, type Place } from "./errors.ts";
export type { Answer, HttpRequest, MqttRequest, Request } from "./outside.ts";
export { loadFlux, runFlux, type FluxProgram, type Run } from "./program.ts";
export { LineProtocolError, readLineProtocol, writeLineProtocol } from "./store/line-protocol.ts";
export { finalPoints, type FieldValue, type Point } from "./store/point.ts";
export { Store } from "./store/store.ts";
export { annotatedCsv, annotatedCsvLines, cellText } from "./tables/csv.ts";
export type { Result } from "./tables/execute.ts";
export type { Table } from "./tables/table.ts";
export { runTasks, type TaskOptions, type TaskRun } from "./tasks/run-tasks.ts";
export { scheduleOf, type Schedule } from "./tasks/schedule.ts";
export { formatTime, parseTime } from "./values/time.ts";
