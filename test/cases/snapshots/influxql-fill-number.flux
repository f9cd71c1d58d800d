// Converted by tick2flux from fill-number.tick
// verdict: exact
// key: fill-number
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
//
// A numeric fill stands in for empty intervals of the series that have any data in the period.

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "internal/debug"

option task = {name: "fill-number", every: 3m, offset: 24s}

period = 3m

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "fill-number"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// eachTick, finish, greater, intervalStart, lastMark, mayWait, merged, run, spanToDo, stored, ticksOf,
// writePoints

// ---- The pipeline -------------------------------------------------------------------------------

query1At = (tick) =>
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r._measurement == "shop")
        |> filter(fn: (r) => r._field == "orders")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> aggregateWindow(every: 1m, timeSrc: "_start", fn: sum, createEmpty: false)
        |> aggregateWindow(every: 1m, timeSrc: "_start", fn: last)
        |> toFloat()
        |> fill(column: "_value", value: -1.0)
        |> map(fn: (r) => ({r with _time: intervalStart(t: r._time, every: 1m)}))
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
        |> rename(columns: {_value: "sum"})

eachTick(fn: query1At)
    |> set(key: "_measurement", value: "fill_number")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["sum"], order: ["_tick", "_time"])
    |> finish()
