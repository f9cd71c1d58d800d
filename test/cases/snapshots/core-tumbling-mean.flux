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
import "experimental"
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
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "tumbling-mean"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, enqueue, eventJson, finish, inOneTable, merged, namesIn,
// recall, remember, run, spanToDo, stored, trackLevels, withLastLevels, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

mean1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "cpu")

// Only the groups that cross a threshold, or are not OK, need a closer look.
mean1Watched =
    mean1Series()
        |> filter(fn: (r) => r._field == "usage_system" and (r._value >= crit or r._value >= warn))
        |> last()
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

mean1Series()
    |> filter(fn: (r) => r.host =~ mean1Watched and r._field == "usage_system")
    |> keep(columns: ["host", "_time", "_value"])
    |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
    |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
    |> rename(columns: {_value: "mean"})
    |> duplicate(column: "_time", as: "_tick")
    |> map(fn: (r) => ({r with _rank: if r.mean > crit then CRITICAL else if r.mean > warn then WARNING else OK}))
    |> withLastLevels(node: "alert1", order: ["_tick", "_time"])
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "cpu:host=${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _arrival: r._tick, _measurement: "cpu"}))
    |> inOneTable(order: ["_tick", "_time"])
    |> enqueue(check: "tumbling-mean/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "tumbling-mean/alert1", name: "tumbling-mean", tags: ["host"])
    |> finish()
