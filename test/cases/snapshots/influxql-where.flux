// Converted by tick2flux from where.tick
// verdict: exact
// key: where
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
//
// A WHERE clause mixes tags, fields, OR and regular expressions.

import "array"
import "date"
import "experimental"
import "experimental/record"
import "internal/debug"
import "types"

option task = {name: "where", every: 1m, offset: 19s}

period = 2m

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "where"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// asPoints, asValues, eachTick, finish, greater, holdsType, isNumber, lastMark, mayWait, merged, run,
// spanToDo, stored, ticksOf, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

query1At = (tick) =>
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r._measurement == "api")
        |> filter(fn: (r) =>
            (r.region == "north" or r.host =~ /^edge/)
            and (r.host !~ /test/ or not exists r.host)
            and (r._field == "ms" or r._field == "result"),
        )
        |> asPoints()
        |> filter(fn: (r) =>
            (r.region == "north" or r.host =~ /^edge/)
            and (r.host !~ /test/ or not exists r.host)
            and (
                (exists r.ms and isNumber(v: r.ms) and float(v: r.ms) > 100.0)
                or (holdsType(v: r.result, type: "string") and r.result != "ok")
            ),
        )
        |> asValues()
        |> filter(fn: (r) => r._field == "ms")
        |> drop(columns: ["_start", "_stop"])
        |> group(columns: ["host", "_field"])
        |> count()
        |> map(fn: (r) => ({r with _time: date.sub(d: period, from: tick)}))
        |> toFloat()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])
        |> rename(columns: {_value: "count"})

eachTick(fn: query1At)
    |> set(key: "_measurement", value: "bad_calls")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["count"], order: ["_tick", "_time"])
    |> finish()
