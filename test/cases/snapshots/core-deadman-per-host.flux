// Converted by tick2flux from deadman-per-host.tick
// verdict: exact
// key: deadman-per-host
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A grouped deadman fires for the one host that falls silent while the others report.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "strings"
import "system"

option task = {name: "deadman-per-host", every: 1m, offset: 16s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "deadman-per-host"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, copied, enqueue, eventJson, finish, growthOfTotals, headsOf, inOneTable,
// merged, recall, remember, run, spanToDo, stored, ticksOf, totalsAt, trackLevels, withLastLevels, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "system")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
    |> unique(column: "_time")
    |> group(columns: ["host"])
    |> totalsAt(node: "derivative1", ticks: ticksOf(), isGrouped: true)
    |> remember(node: "derivative1", state: (r) => "0")
    |> growthOfTotals()
    |> map(fn: (r) => ({r with _rank: if r.emitted <= crit then CRITICAL else OK}))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "silent/${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${if LEVELS[r._rank] == "OK" then "back" else "gone"}"}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "stats"}))
    |> inOneTable()
    |> enqueue(check: "deadman-per-host/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "deadman-per-host/alert1", name: "deadman-per-host", tags: ["host"], type: "deadman")
    |> finish()
