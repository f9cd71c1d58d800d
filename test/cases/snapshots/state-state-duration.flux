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
import "experimental"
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

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "state-duration"
pace = {part: "main", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, enqueue, eventJson, finish, goText, inOneTable, merged,
// namesIn, numbered, orEmpty, recall, remember, run, spanToDo, stored, trackLevels, unseen, withLastLevels,
// withStateDuration, writeStatuses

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
        |> merged(other: recall(node: "alert1"))
        |> merged(other: recall(node: "stateDuration1"))
        |> anyValueOf(tag: "host")

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched and r._field == "temp")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
    |> rename(columns: {_value: "temp"})
    |> unseen(node: "from1/seen")
    |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> group(columns: ["host"])
    |> merged(other: recall(node: "stateDuration1"))
    |> sort(columns: ["_time"])
    |> withStateDuration(fn: (r) => r.temp > threshold, unit: 1m)
    |> remember(node: "stateDuration1", state: (r) => if r._run > 0 then string(v: r._began) else "")
    |> duplicate(column: "_tracked", as: "hot_for")
    |> filter(fn: (r) => not exists r._saved)
    |> map(fn: (r) => ({r with
        _rank: if r.hot_for >= crit then CRITICAL else if r.hot_for >= warn then WARNING else OK,
    }))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "sensors:host=${orEmpty(v: r.host)}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} hot for ${goText(v: r.hot_for)} min"}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "sensors"}))
    |> inOneTable()
    |> enqueue(check: "state-duration/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "state-duration/alert1", name: "state-duration", tags: ["host"])
    |> finish()
