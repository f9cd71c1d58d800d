// Converted by tick2flux from two-alerts.tick
// verdict: exact
// key: two-alerts
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "two-alerts", every: 1m, offset: 21s}

crit = 92
warn = 80
crit2 = 1000

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "two-alerts"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, alongside, anyValueOf, asPoints, enqueue, eventJson, finish,
// finished, greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty, recall,
// remember, run, spanToDo, stored, unlessQuiet, unseen, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

// Two alerts on one source keep separate levels.
from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "disk")

from1Crossings_2 = () => from1Series() |> filter(fn: (r) => r._field == "inodes_free" and r._value < crit2)

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent" and (r._value > crit or r._value > warn))
        |> last()
        |> merged(other: from1Crossings_2() |> last())
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$|^alert2$/)

closerLook = () => {
    disks =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched)
            |> asPoints()
            |> onceEach(node: "from1/seen")
    alert2 =
        disks
            |> group(columns: ["host"])
            |> alert(
                node: "alert2",
                id: (r) => "inodes/${orEmpty(v: r.host)}",
                message: (r) => "${r._id} is ${r._level}",
                crit: (r) => exists r.inodes_free and r.inodes_free < crit2,
                stateChangesOnly: true,
            )
            |> inTurn(measurement: (r) => "disk")
            |> enqueue(check: "${stateOwner}/alert2", endpoint: "redirect-b2e60ed0", body: eventJson)
            |> writeStatuses(check: "${stateOwner}/alert2", tags: ["host"])

    return
        disks
            |> group(columns: ["host"])
            |> alert(
                node: "alert1",
                id: (r) => "space/${orEmpty(v: r.host)}",
                message: (r) => "${r._id} is ${r._level}",
                warn: (r) => exists r.used_percent and r.used_percent > warn,
                crit: (r) => exists r.used_percent and r.used_percent > crit,
                stateChangesOnly: true,
            )
            |> inTurn(measurement: (r) => "disk")
            |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
            |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
            |> alongside(other: alert2)
}

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
