// Converted by tick2flux from sliding-mean.tick
// verdict: exact
// key: sliding-mean
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A window whose period is longer than every overlaps its predecessors.

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"

option task = {name: "sliding-mean", every: 1m, offset: 24s}

period = 5m
crit = 85
warn = 60

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "sliding-mean"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asPoints, decimalOf, eachTick, enqueue, eventJson,
// finish, fixedPoint, greater, inTurn, isNewHour, isOneInterval, jsonText, lastMark, mayWait, meansThat,
// merged, padded, productError, recall, remember, run, spanToDo, stored, tagOf, ticksOf, unlessQuiet, windows,
// writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._measurement == "mem")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent")
        |> meansThat(crosses: (r) => r._value >= crit or r._value >= warn)
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> asPoints()
        |> group(columns: ["host"])
        |> windows(period: period)
        |> filter(fn: (r) => exists r.used_percent)
        |> tickscript.compute(column: "used_percent", fn: mean, as: "used")
        |> map(fn: (r) => ({r with _time: r._tick}))
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "mem:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} averages ${fixedPoint(v: r.used, places: 2)}",
            warn: (r) => r.used > warn,
            crit: (r) => r.used > crit,
        )
        |> inTurn(measurement: (r) => "mem", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
