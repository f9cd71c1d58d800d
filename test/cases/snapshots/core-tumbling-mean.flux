// Converted by tick2flux from tumbling-mean.tick
// verdict: exact
// key: tumbling-mean
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A window whose period equals every is averaged and stamped with its end.

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "tumbling-mean", every: 1m, offset: 18s}

crit = 60
warn = 30

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "tumbling-mean"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asField, enqueue, eventJson, finish, greater,
// inTurn, isNewHour, isOneInterval, jsonText, lastMark, mayWait, meansThat, merged, recall, remember, run,
// spanToDo, stored, tagOf, unlessQuiet, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

mean1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "cpu")

// Only the groups that cross a threshold, or are not OK, need a closer look.
mean1Watched =
    mean1Series()
        |> filter(fn: (r) => r._field == "usage_system")
        |> meansThat(crosses: (r) => r._value >= crit or r._value >= warn)
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    mean1Series()
        |> filter(fn: (r) => r.host =~ mean1Watched and r._field == "usage_system")
        |> keep(columns: ["host", "_time", "_value"])
        |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
        |> asField(name: "mean")
        |> duplicate(column: "_time", as: "_tick")
        |> alert(
            node: "alert1",
            id: (r) => "cpu:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => r.mean > warn,
            crit: (r) => r.mean > crit,
        )
        |> inTurn(measurement: (r) => "cpu", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: mean1Watched, fn: closerLook) |> finish()
