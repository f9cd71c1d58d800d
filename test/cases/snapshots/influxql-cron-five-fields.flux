// Converted by tick2flux from cron-five-fields.tick
// verdict: exact
// key: cron-five-fields
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A cron expression of five fields starts with the minute.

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

option task = {
    name: "cron-five-fields",
    cron: "1,4,7,10,13,16,19,22,25,28,31,34,37,40,43,46,49,52,55,58 * * * *",
    offset: 20s,
}

period = 2m
crit = 500
warn = 100

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "cron-five-fields"
statePart = "main"
pace = {every: 3m, gap: 3m, grain: 3m, phase: 1m, lookBack: 0s, rewrites: false}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, eachTick, enqueue, eventJson, finish, greater,
// inTurn, isNewHour, jsonText, lastMark, mayWait, merged, recall, remember, run, spanToDo, stored, tagOf,
// ticksOf, unlessQuiet, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "queue")

// Only the groups that cross a threshold, or are not OK, need a closer look.
query1Watched =
    query1Series(start: date.sub(d: period, from: run.since), stop: run.until)
        |> filter(fn: (r) => r._field == "depth" and (r._value > crit or r._value > warn))
        |> last()
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r._field == "depth")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> keep(columns: ["host", "_field", "_time", "_value"])
        |> sort(columns: ["_time"])
        |> tickscript.select(fn: max, as: "max")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])

closerLook = () =>
    eachTick(fn: query1At)
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "queue:host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => r.max > warn,
            crit: (r) => r.max > crit,
            at: (r) => if r._rank == OK then r._tick else r._time,
        )
        |> inTurn(measurement: (r) => "queue", arrival: (r) => r._tick)
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: query1Watched, fn: closerLook) |> finish()
