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

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "branches"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, alongside, asPoints, eachTick, enqueue, eventJson, finish,
// finished, greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, orEmpty, recall, remember,
// run, spanToDo, stored, ticksOf, windows, writePoints, writeStatuses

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
    |> alert(
        node: "alert1",
        id: (r) => "http_response:host=${orEmpty(v: r.host)}",
        message: (r) => "${r._id} is ${r._level}",
        warn: (r) => r.max > warn,
        crit: (r) => r.max > crit,
    )
    |> inTurn(measurement: (r) => "http_response", arrival: (r) => r._tick)
    |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
    |> alongside(other: influxDBOut1)
    |> finish()
