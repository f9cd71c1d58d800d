// Converted by tick2flux from count-sum.tick
// verdict: exact
// key: count-sum
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts

import "array"
import "date"
import "experimental"
import "experimental/record"
import "internal/debug"

option task = {name: "count-sum", every: 1m, offset: 16s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "count-sum"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// alongside, asPoints, finish, finished, greater, headsOf, lastMark, mayWait, merged, run, spanToDo,
// stored, truncatedTime, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

// count gives an integer and sum keeps the type of its field.
minute =
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "requests")
        |> asPoints()
        |> map(fn: (r) => ({r with _tick: date.add(d: task.every, to: truncatedTime(t: r._time, every: task.every))}))

count1Input = minute |> group(columns: ["host", "_tick"])
count1Batches = count1Input |> headsOf()
sum1Input = minute |> group(columns: ["host", "_tick"])
sum1Batches = sum1Input |> headsOf()

influxDBOut2 =
    sum1Input
        |> filter(fn: (r) => exists r.bytes)
        |> sum(column: "bytes")
        |> merged(
            other:
                sum1Batches
                    |> drop(columns: ["_head"])
                    |> map(fn: (r) => ({r with bytes: int(v: 0.0)})),
        )
        |> sum(column: "bytes")
        |> duplicate(column: "bytes", as: "sum")
        |> map(fn: (r) => ({r with _time: r._tick}))
        |> set(key: "_measurement", value: "request_bytes")
        |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["sum"], order: ["_tick", "_time"])

count1Input
    |> filter(fn: (r) => exists r.bytes)
    |> count(column: "bytes")
    |> merged(
        other:
            count1Batches
                |> drop(columns: ["_head"])
                |> map(fn: (r) => ({r with bytes: 0})),
    )
    |> sum(column: "bytes")
    |> duplicate(column: "bytes", as: "count")
    |> map(fn: (r) => ({r with _time: r._tick}))
    |> set(key: "_measurement", value: "request_count")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["count"], order: ["_tick", "_time"])
    |> alongside(other: influxDBOut2)
    |> finish()
