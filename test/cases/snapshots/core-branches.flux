// Converted by tick2flux from branches.tick
// verdict: exact
// key: branches
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "strings"
import "system"

option task = {name: "branches", every: 1m, offset: 18s}

period = 2m
crit = 5.0
warn = 2.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "branches"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alongside, asPoints, eachTick, enqueue, eventJson, finish, finished,
// inOneTable, merged, orEmpty, recall, remember, run, spanToDo, stored, ticksOf, trackLevels, windows, withLastLevels,
// writePoints, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

// One windowed var feeds both an alert and a write.
latency =
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._measurement == "http_response")
        |> asPoints()
        |> group(columns: ["host"])
        |> windows(period: period)

influxDBOut1 =
    latency
        |> filter(fn: (r) => exists r.response_time)
        |> tickscript.compute(column: "response_time", fn: mean, as: "typical")
        |> map(fn: (r) => ({r with _time: r._tick}))
        |> set(key: "_measurement", value: "http_typical")
        |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["typical"], order: ["_tick", "_time"])

latency
    |> filter(fn: (r) => exists r.response_time)
    |> map(fn: (r) => ({r with _change: -float(v: r.response_time)}))
    |> sort(columns: ["_change", "_time"])
    |> limit(n: 1)
    |> duplicate(column: "response_time", as: "max")
    |> map(fn: (r) => ({r with _time: r._tick}))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with _rank: if r.max > crit then CRITICAL else if r.max > warn then WARNING else OK}))
    |> withLastLevels(node: "alert1", order: ["_tick", "_time"])
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "http_response:host=${orEmpty(v: r.host)}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _arrival: r._tick, _measurement: "http_response"}))
    |> inOneTable(order: ["_tick", "_time"])
    |> enqueue(check: "branches/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "branches/alert1", name: "branches", tags: ["host"])
    |> alongside(other: influxDBOut1)
    |> finish()
