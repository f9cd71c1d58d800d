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

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "group-by-time-alert"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, eachTick, enqueue, eventJson, finish, greater,
// inTurn, intervalStart, isNewHour, jsonText, lastMark, mayWait, merged, recall, remember, run, spanToDo,
// stored, tagOf, ticksOf, unlessQuiet, withEnd, withSummary, writeStatuses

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
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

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

closerLook = () =>
    eachTick(fn: query1At)
        |> withEnd()
        |> experimental.group(columns: ["_end"], mode: "extend")
        |> map(fn: (r) => ({r with _rank: if r.io > crit then CRITICAL else if r.io > warn then WARNING else OK}))
        |> map(fn: (r) => ({r with _change: -float(v: r._rank)}))
        |> sort(columns: ["_change", "_tick", "_time"])
        |> limit(n: 1)
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "diskio:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => r._rank == WARNING,
            crit: (r) => r._rank == CRITICAL,
            at: (r) => if r._rank == OK then r._end else r._time,
        )
        |> inTurn(measurement: (r) => "diskio", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: query1Watched, fn: closerLook) |> finish()
