// Converted by tick2flux from eval-then-alert.tick
// verdict: exact
// key: eval-then-alert
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An alert tests a field that eval has computed.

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

option task = {name: "eval-then-alert", every: 1m, offset: 24s}

crit = 90.0
warn = 70.0

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "eval-then-alert"
pace = {part: "main", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, enqueue, eventJson, finish, goText, inOneTable, merged, orEmpty,
// recall, remember, run, spanToDo, stored, trackLevels, unseen, withLastLevels, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> filter(fn: (r) => r._field == "usage_idle")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
    |> rename(columns: {_value: "usage_idle"})
    |> unseen(node: "from1/seen")
    |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> map(fn: (r) => ({r with busy: 100.0 - r.usage_idle}))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with _rank: if r.busy > crit then CRITICAL else if r.busy > warn then WARNING else OK}))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "cpu:host=${orEmpty(v: r.host)}"}))
    |> map(fn: (r) => ({r with _text: "${LEVELS[r._rank]} busy=${goText(v: r.busy)}"}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "cpu"}))
    |> inOneTable()
    |> enqueue(check: "eval-then-alert/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "eval-then-alert/alert1", name: "eval-then-alert", tags: ["host"])
    |> finish()
