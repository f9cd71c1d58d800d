// Converted by tick2flux from downsample-batch.tick
// verdict: exact
// key: downsample-batch
// reads: telegraf/autogen
// writes: telegraf/one_year
// state: _monitoring
// redirects: alerts
//
// A query grouped by time and every tag writes one point per interval and series.

import "array"
import "date"
import "experimental"
import "internal/debug"

option task = {name: "downsample-batch", every: 5m, offset: 24s}

period = 5m

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "downsample-batch"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// eachTick, finish, greater, intervalStart, lastMark, mayWait, merged, namesIn, run, sideBySide, spanToDo,
// stored, tagsRead, ticksOf, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "cpu")

query1Tags =
    query1Series(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> tagsRead()

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r._field == "usage_user")
        |> aggregateWindow(every: 1m, timeSrc: "_start", fn: mean, createEmpty: false)
        |> map(fn: (r) => ({r with _time: intervalStart(t: r._time, every: 1m)}))
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> set(key: "_field", value: "usage_user")
        |> merged(
            other:
                query1Series(start: date.sub(d: period, from: tick), stop: tick)
                    |> filter(fn: (r) => r._field == "usage_system")
                    |> aggregateWindow(every: 1m, timeSrc: "_start", fn: max, createEmpty: false)
                    |> map(fn: (r) => ({r with _time: intervalStart(t: r._time, every: 1m)}))
                    |> drop(columns: ["_start", "_stop", "_measurement"])
                    |> set(key: "_field", value: "peak_system"),
        )
        |> sideBySide()
        |> filter(fn: (r) => exists r.usage_user or exists r.peak_system)

eachTick(fn: query1At)
    |> filter(fn: (r) => exists r.usage_user or exists r.peak_system)
    |> set(key: "_measurement", value: "cpu_1m")
    |> writePoints(
        bucket: "telegraf/one_year",
        tags: query1Tags,
        fields: ["peak_system", "usage_user"],
        order: ["_tick", "_time"],
    )
    |> finish()
