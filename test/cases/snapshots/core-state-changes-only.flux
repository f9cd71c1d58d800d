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
import "experimental"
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

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "state-changes-only"
pace = {part: "main", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, enqueue, eventJson, finish, inOneTable,
// merged, namesIn, orEmpty, recall, remember, run, spanToDo, stored, trackLevels, unseen, withLastLevels,
// writeStatuses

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
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched)
    |> asPoints()
    |> unseen(node: "from1/seen")
    |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with
        _rank: if r.used_percent > crit then CRITICAL else if r.used_percent > warn then WARNING else OK,
    }))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1", stateChangesOnly: true)
    |> map(fn: (r) => ({r with _id: "swap:host=${orEmpty(v: r.host)}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "swap"}))
    |> inOneTable()
    |> enqueue(check: "state-changes-only/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "state-changes-only/alert1", name: "state-changes-only", tags: ["host"])
    |> finish()
