// Converted by tick2flux from query-raw-points.tick
// verdict: exact
// key: query-raw-points
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An alert on a batch of raw points takes the worst level and the first point that has it.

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
import "types"

option task = {name: "query-raw-points", every: 1m, offset: 23s}

period = 1m
crit = 16
warn = 8

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "query-raw-points"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, eachTick, enqueue, eventJson, finish, goText,
// greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, recall, remember, run, spanToDo, stored,
// tagOf, ticksOf, unlessQuiet, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "system")

// Only the groups that cross a threshold, or are not OK, need a closer look.
query1Watched =
    query1Series(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._field == "load1" and (r._value > crit or r._value > warn))
        |> last()
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r._field == "load1")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
        |> rename(columns: {_value: "load1"})
        |> group(columns: ["host"])

closerLook = () =>
    eachTick(fn: query1At)
        |> map(fn: (r) => ({r with _rank: if r.load1 > crit then CRITICAL else if r.load1 > warn then WARNING else OK}))
        |> map(fn: (r) => ({r with _change: -float(v: r._rank)}))
        |> sort(columns: ["_change", "_tick", "_time"])
        |> limit(n: 1)
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "system:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} load ${goText(v: r.load1)}",
            warn: (r) => r._rank == WARNING,
            crit: (r) => r._rank == CRITICAL,
            at: (r) => if r._rank == OK then r._tick else r._time,
        )
        |> inTurn(measurement: (r) => "system", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: query1Watched, fn: closerLook) |> finish()
