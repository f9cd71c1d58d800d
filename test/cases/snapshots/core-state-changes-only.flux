// Converted by tick2flux from state-changes-only.tick
// verdict: exact
// key: state-changes-only
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// Only a change of level is reported.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "state-changes-only", every: 1m, offset: 19s}

crit = 75
warn = 40

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "state-changes-only"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asPoints, enqueue, eventJson, finish, greater,
// inTurn, isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty, recall, remember, run, spanToDo,
// stored, unlessQuiet, unseen, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "swap")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent" and (r._value > crit or r._value > warn))
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> asPoints()
        |> onceEach(node: "from1/seen")
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "swap:host=${orEmpty(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => exists r.used_percent and r.used_percent > warn,
            crit: (r) => exists r.used_percent and r.used_percent > crit,
            stateChangesOnly: true,
        )
        |> inTurn(measurement: (r) => "swap")
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
