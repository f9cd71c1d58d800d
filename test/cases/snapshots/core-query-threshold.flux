// Converted by tick2flux from query-threshold.tick
// verdict: exact
// key: query-threshold
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A batch query with one aggregate feeds an alert once per run and host.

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

option task = {name: "query-threshold", every: 1m, offset: 24s}

period = 2m
crit = 90
warn = 70

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "query-threshold"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, eachTick, enqueue, eventJson, finish, greater,
// inTurn, isNewHour, isOneInterval, jsonText, lastMark, mayWait, meansThat, merged, recall, remember, run,
// spanToDo, stored, tagOf, ticksOf, unlessQuiet, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "mem")

// Only the groups that cross a threshold, or are not OK, need a closer look.
query1Watched =
    query1Series(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._field == "used_percent")
        |> meansThat(crosses: (r) => r._value >= crit or r._value >= warn)
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r._field == "used_percent")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> tickscript.compute(fn: mean, as: "used")
        |> map(fn: (r) => ({r with _time: date.sub(d: period, from: tick)}))
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])

closerLook = () =>
    eachTick(fn: query1At)
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "mem:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => r.used > warn,
            crit: (r) => r.used > crit,
            at: (r) => if r._rank == OK then r._tick else r._time,
        )
        |> inTurn(measurement: (r) => "mem", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: query1Watched, fn: closerLook) |> finish()
