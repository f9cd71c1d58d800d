/** Nodes that a task cannot match, or matches only in part. */
import { defineDiagnostic } from "../diagnostic.ts";
import { fixed } from "../fixed.ts";

export const notConverted = defineDiagnostic(
  {
    code: "not-converted",
    verdict: "partial",
    about:
      "A node, a property or a part of a query has no counterpart in Flux. The branch that needs it is left out.",
  },
  (what: string, hint: string = "Write this branch by hand in Flux.") => ({
    message: `${what} has no counterpart in Flux.`,
    hint,
  }),
);

export const userFunction = defineDiagnostic(
  {
    code: "udf",
    verdict: "partial",
    about:
      "A user-defined function is a separate program. Map it to a Flux function under `udfs` in the configuration.",
  },
  (name: string) => ({
    message: `@${name}() runs a separate program, so its logic is not in this script.`,
    hint: "Write it as a Flux function, and name that under `udfs` in tick2flux.config.yaml.",
  }),
);

export const mappedFunction = defineDiagnostic(
  {
    code: "udf-mapped",
    verdict: "approximate",
    about: "The task calls a Flux function of yours in place of a UDF. Nothing checks that the two agree.",
  },
  (name: string, flux: string) => ({
    message: `The task calls your Flux function ${flux}() in place of @${name}().`,
  }),
);

export const unmappedDatabase = defineDiagnostic(
  {
    code: "unmapped-database",
    verdict: "partial",
    about:
      "InfluxDB 2 has neither `_internal` nor `_kapacitor`. If you collect the same points in a bucket, map it under `buckets`.",
  },
  (name: string) => ({
    message: `InfluxDB 2 has no ${name} to read.`,
    hint: `If a bucket has these points, map ${name} to it under \`buckets\` in tick2flux.config.yaml.`,
  }),
);

export const noDatabase = fixed(
  "no-database",
  "failed",
  "Nothing says which database this reads.",
  "Give `--dbrp db.rp`, or add a `dbrp` statement to the script.",
);

export const writesNowhere = fixed(
  "writes-nowhere",
  "approximate",
  "This `influxDBOut` names no database and its points carry none. Kapacitor sends them all the same, and InfluxDB refuses them unless a proxy supplies one. The task does not send them.",
  "Add `.database(…)`.",
);

export const severalOrigins = defineDiagnostic(
  {
    code: "several-origins",
    verdict: "approximate",
    about:
      "An `influxDBOut` leaves its database or retention policy to the points, and they come from more than one. Kapacitor goes by each point's own, and a task writes to one bucket.",
  },
  (dbrp: string) => ({
    message: `Kapacitor takes the database and retention policy that are not named here from each point, and they differ. The task writes every point to ${dbrp}.`,
    hint: "Add `.database(…)` and `.retentionPolicy(…)`, or give each source an `influxDBOut` of its own.",
  }),
);

export const atSignName = defineDiagnostic(
  {
    code: "at-sign-name",
    verdict: "partial",
    about: "A field or a tag has `@` in its name, and a Flux function cannot read or set such a column.",
  },
  (name: string) => ({
    message: `Flux cuts "${name}" off at the @ when a function reads or sets that column.`,
    hint: "Rename it.",
  }),
);

export const reservedName = defineDiagnostic(
  {
    code: "reserved-name",
    verdict: "partial",
    about: "A field or a tag has the name of a column that Flux or the task uses for itself.",
  },
  (name: string) => ({
    message: `"${name}" is the name of a column that the task needs for itself.`,
    hint: "Rename it.",
  }),
);

export const mixedGroups = fixed(
  "mixed-groups",
  "partial",
  "The inputs of this `union` are grouped in different ways, and a later node keeps something for each group.",
  "Put a `groupBy` after the union.",
);

export const mixedSchedules = fixed(
  "mixed-schedules",
  "partial",
  "This needs a query on a cron schedule together with something on another schedule, and a task has only one.",
  "Give them the same `.cron(…)`, or use `.every(…)`.",
);

export const stateOutlivesBucket = fixed(
  "state-outlives-bucket",
  "approximate",
  "This task runs a week or more apart, and `_monitoring` drops its state after seven days.",
  "Set `stateBucket` to a bucket that keeps points for longer.",
);

export const standInType = defineDiagnostic(
  {
    code: "stand-in-type",
    verdict: "approximate",
    about:
      "A default or a fill has another type than its field. A Flux column has one type, so the task converts a number, and leaves out any other constant.",
  },
  (given: string, actual: string) => ({
    message: `This ${given} stands in for a field of type ${actual}. Kapacitor mixes the two, and a task cannot.`,
    hint: `Give it the type ${actual}.`,
  }),
);

export const durationField = fixed(
  "duration-field",
  "approximate",
  "This lambda gives a duration for a later node's lambda. The task passes on its nanoseconds.",
  "Convert it with `int()` or `string()`.",
);

export const httpOutLost = fixed(
  "http-out",
  "approximate",
  "A task cannot serve its latest points over HTTP, so whatever polls this `httpOut` gets nothing. Alerts and writes are not affected.",
  "Query InfluxDB instead. Chronograf adds one to every rule, and needs none.",
);

export const logLost = fixed(
  "log-node",
  "exact",
  "A task has no counterpart of Kapacitor's log, so these points are not logged.",
);

export const loopbackDelay = fixed(
  "loopback",
  "approximate",
  "The task writes these points to a bucket. A task that reads them sees them only if it runs later than this one.",
  "Give the reading task a longer `offset`.",
);

export const forecastDiffers = fixed(
  "holt-winters",
  "approximate",
  "Flux's `holtWinters` fits its parameters differently, so its forecasts are close to Kapacitor's but not equal.",
);

export const sideloadFrozen = defineDiagnostic(
  {
    code: "sideload",
    verdict: "approximate",
    about:
      "A task cannot read files, so those of a `sideload` are read when converting. Convert again when they change.",
  },
  (source: string) => ({
    message: `The values of ${source} are written into the task, which does not see later changes.`,
    hint: "Convert again when they change.",
  }),
);

export const sideloadUnread = defineDiagnostic(
  {
    code: "sideload-unread",
    verdict: "partial",
    about: "The source of a `sideload` is not a `file://` folder that can be read where you convert.",
  },
  (source: string) => ({
    message: `The files of ${source} cannot be read here.`,
    hint: "Copy them here, and name the copy under `sideloads` in tick2flux.config.yaml.",
  }),
);

export const badCron = defineDiagnostic(
  { code: "bad-cron", verdict: "failed", about: "A cron expression is not valid, or names no time." },
  (cause: string) => ({ message: `This cron expression cannot be used: ${cause}.` }),
);

export const badSelect = defineDiagnostic(
  {
    code: "query-refused",
    verdict: "failed",
    about: "InfluxDB refuses this query each time that Kapacitor sends it, so the script does nothing.",
  },
  (cause: string) => ({ message: `InfluxDB refuses this query: ${cause}.` }),
);

export const fieldTagRenamed = fixed(
  "flux-field-tag",
  "approximate",
  "Kapacitor makes a tag `_field` of this query's `_field` column. InfluxDB reserves that name, so in the task's groups and points the tag is `field`.",
  "End the query with a `pivot`.",
);
