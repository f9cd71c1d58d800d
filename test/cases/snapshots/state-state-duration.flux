// Converted by tick2flux from state-duration.tick
// verdict: exact
// key: state-duration
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// stateDuration measures from the first matching point, in the given unit.

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "state-duration", every: 1m, offset: 25s}

threshold = 70
crit = 2
warn = 0.5

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "state-duration"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asField, enqueue, eventJson, finish, goText,
// greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, numbered, onceEach, orEmpty, recall,
// remember, resumed, run, spanToDo, stored, unlessQuiet, unseen, withStateDuration, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "sensors")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "temp" and r._value > threshold)
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$|^stateDuration1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched and r._field == "temp")
        |> asField(name: "temp")
        |> onceEach(node: "from1/seen")
        |> group(columns: ["host"])
        |> resumed(node: "stateDuration1")
        |> withStateDuration(fn: (r) => r.temp > threshold, unit: 1m)
        |> remember(node: "stateDuration1", state: (r) => if r._run > 0 then string(v: r._began) else "")
        |> duplicate(column: "_tracked", as: "hot_for")
        |> alert(
            node: "alert1",
            id: (r) => "sensors:host=${orEmpty(v: r.host)}",
            message: (r) => "${r._id} hot for ${goText(v: r.hot_for)} min",
            warn: (r) => r.hot_for >= warn,
            crit: (r) => r.hot_for >= crit,
        )
        |> inTurn(measurement: (r) => "sensors")
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
