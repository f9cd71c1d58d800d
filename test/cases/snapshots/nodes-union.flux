// Converted by tick2flux from union.tick
// verdict: exact
// key: union
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts

import "array"
import "date"
import "experimental"
import "experimental/record"
import "internal/debug"

option task = {name: "union", every: 2m, offset: 16s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "union"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// asPoints, finish, greater, headsOf, lastMark, mayWait, merged, run, spanToDo, stored, truncatedTime,
// writePoints

// ---- The pipeline -------------------------------------------------------------------------------

// union merges two streams under a new name so that one window sees both.
web =
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "web_errors")
        |> asPoints()

api =
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "api_errors")
        |> asPoints()

sum1Input =
    api
        |> map(fn: (r) => ({r with _side: 0}))
        |> experimental.group(columns: ["_side"], mode: "extend")
        |> merged(
            other:
                web
                    |> map(fn: (r) => ({r with _side: 1}))
                    |> experimental.group(columns: ["_side"], mode: "extend"),
        )
        |> map(fn: (r) => ({r with _tick: date.add(d: task.every, to: truncatedTime(t: r._time, every: task.every))}))
        |> group(columns: ["host", "_tick"])

sum1Batches = sum1Input |> headsOf()

sum1Input
    |> filter(fn: (r) => exists r.count)
    |> sum(column: "count")
    |> merged(
        other:
            sum1Batches
                |> drop(columns: ["_head"])
                |> map(fn: (r) => ({r with count: int(v: 0.0)})),
    )
    |> sum(column: "count")
    |> duplicate(column: "count", as: "total")
    |> map(fn: (r) => ({r with _time: r._tick}))
    |> set(key: "_measurement", value: "errors")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["total"], order: ["_tick", "_time"])
    |> finish()
