// Converted by tick2flux from id-and-message.tick
// verdict: exact
// key: id-and-message
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// The id and message read tags, fields, the level, the name and the group.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"

option task = {name: "id-and-message", every: 1m, offset: 15s}

crit = 90
warn = 60

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "id-and-message"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asPoints, decimalOf, enqueue, eventJson, finish,
// fixedPoint, greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty, padded,
// productError, recall, remember, run, spanToDo, stored, unlessQuiet, unseen, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "procstat")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "cpu_usage" and (r._value > crit or r._value > warn))
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> asPoints()
        |> onceEach(node: "from1/seen")
        |> group(columns: ["host", "process"])
        |> alert(
            node: "alert1",
            id: (r) => "procstat/${orEmpty(v: r.host)}/${orEmpty(v: r.process)}",
            message: (r) => "${r._id} [host=${orEmpty(v: r.host)},process=${orEmpty(v: r.process)}] is ${r._level}: "
                + "${if exists r.cpu_usage then fixedPoint(v: r.cpu_usage, places: 1) else "%!f(<nil>)"}% CPU",
            warn: (r) => exists r.cpu_usage and r.cpu_usage > warn,
            crit: (r) => exists r.cpu_usage and r.cpu_usage > crit,
        )
        |> inTurn(measurement: (r) => "procstat")
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host", "process"])

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
