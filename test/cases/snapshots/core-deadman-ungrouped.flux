// Converted by tick2flux from deadman-ungrouped.tick
// verdict: exact
// key: deadman-ungrouped
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An ungrouped deadman fires only while the whole measurement is silent.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "deadman-ungrouped", every: 1m, offset: 15s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "deadman-ungrouped"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, copied, decimalOf, enqueue, eventJson, finish, fixedPoint, goTypeOf,
// growthOfTotals, headsOf, holdsType, inOneTable, merged, orEmpty, padded, printfFloat, productError, recall,
// remember, run, spanToDo, stored, ticksOf, totalsAt, trackLevels, withLastLevels, withPrecision, writeStatuses,
// wrongVerb

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "heartbeat")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
    |> unique(column: "_time")
    |> group(columns: [])
    |> totalsAt(node: "derivative1", ticks: ticksOf(), isGrouped: false)
    |> remember(node: "derivative1", state: (r) => "0")
    |> growthOfTotals()
    |> map(fn: (r) => ({r with _rank: if r.emitted <= crit then CRITICAL else OK}))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "nil:from1 for task 'deadman-ungrouped'"}))
    |> map(fn: (r) => ({r with
        _text: "${r._id} is ${if LEVELS[r._rank] == "OK" then "alive" else "dead"}: "
            + "${printfFloat(v: r.emitted, precision: 3)} points/1m0s.",
    }))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "stats"}))
    |> inOneTable()
    |> enqueue(check: "deadman-ungrouped/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "deadman-ungrouped/alert1", name: "deadman-ungrouped", tags: [], type: "deadman")
    |> finish()
