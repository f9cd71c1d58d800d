/** Queries that a task matches only in part, and those that do not do what they seem to. */
import { defineDiagnostic } from "../diagnostic.ts";
import { fixed } from "../fixed.ts";

export const seriesLimited = fixed(
  "series-limit",
  "approximate",
  "`SLIMIT` counts every group that InfluxDB's current shard knows, even one with no point in the period. The task counts those with a point in the last seven days.",
  "If groups do not come and go, nothing differs.",
);

export const clockChange = fixed(
  "clock-change",
  "approximate",
  "In a period in which the clocks of this `tz()` change, some of the task's intervals begin that much earlier or later than InfluxQL's.",
  "On all other days nothing differs.",
);

export const selectInto = fixed(
  "select-into",
  "approximate",
  "The task writes what `INTO` had InfluxDB 1 write. Arithmetic always gives a float, where InfluxDB 1 gave an integer for integers.",
  "If the query has no arithmetic on integers, nothing differs.",
);

export const emptyPeriod = defineDiagnostic(
  {
    code: "query-never-returns",
    verdict: "exact",
    about:
      "A query has no `.period()`, or its conditions on time lie outside it. It returns nothing, in Kapacitor and in the task.",
  },
  (hasPeriod: boolean) => ({
    message: hasPeriod
      ? "This query's conditions on time lie outside its period, so it never returns anything, in Kapacitor or in the task."
      : "This query has no period, so it never returns anything, in Kapacitor or in the task.",
    hint: "Kapacitor adds its own range to the `WHERE`. Choose the time with `.period(…)` and `.offset(…)`.",
  }),
);

export const groupByIgnored = fixed(
  "group-by-ignored",
  "exact",
  "Kapacitor throws away a `GROUP BY` in a query's text, and so does the task.",
  "Use `.groupBy(…)` if this was meant to work.",
);

export const timeIsNoField = fixed(
  "time-is-no-field",
  "exact",
  "A point's time is not one of its fields, so this finds nothing, in Kapacitor or in the task.",
  "Name a field. With `.usePointTimes()`, a selector's result has the time of its point.",
);
