// Converted by tick2flux from group-by-time-alert.tick
// verdict: exact
// key: group-by-time-alert
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An alert after groupBy(time()) sees several intervals in each batch.

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "group-by-time-alert", every: 1m, offset: 15s}

period = 3m
crit = 900
warn = 400

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "group-by-time-alert"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, eachTick, enqueue, eventJson, finish, inOneTable,
// intervalStart, merged, namesIn, recall, remember, run, spanToDo, stored, ticksOf, trackLevels, withEnd,
// withLastLevels, withSummary, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "diskio")

// Only the groups that cross a threshold, or are not OK, need a closer look.
query1Watched =
    query1Series(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._field == "io_time" and (r._value > crit or r._value > warn))
        |> last()
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r._field == "io_time")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> keep(columns: ["host", "_field", "_time", "_value"])
        |> aggregateWindow(
            every: 1m,
            timeSrc: "_start",
            fn: (column, tables=<-) =>
                tables
                    |> sort(columns: ["_time"])
                    |> max(),
            createEmpty: false,
        )
        |> map(fn: (r) => ({r with _time: intervalStart(t: r._time, every: 1m)}))
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
        |> rename(columns: {_value: "io"})

eachTick(fn: query1At)
    |> withEnd()
    |> experimental.group(columns: ["_end"], mode: "extend")
    |> map(fn: (r) => ({r with _rank: if r.io > crit then CRITICAL else if r.io > warn then WARNING else OK}))
    |> map(fn: (r) => ({r with _change: -float(v: r._rank)}))
    |> sort(columns: ["_change", "_tick", "_time"])
    |> limit(n: 1)
    |> map(fn: (r) => ({r with _when: if r._rank == OK then r._end else r._time}))
    |> group(columns: ["host"])
    |> withLastLevels(node: "alert1", order: ["_tick", "_time"])
    |> trackLevels(node: "alert1", at: (r) => r._when)
    |> map(fn: (r) => ({r with _id: "diskio:host=${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _time: r._when, _arrival: r._tick, _measurement: "diskio"}))
    |> inOneTable(order: ["_tick", "_time"])
    |> enqueue(check: "group-by-time-alert/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "group-by-time-alert/alert1", name: "group-by-time-alert", tags: ["host"])
    |> finish()
