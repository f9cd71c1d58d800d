// Converted by tick2flux from downsample-stream.tick
// verdict: exact
// key: downsample-stream
// reads: telegraf/autogen
// writes: telegraf/one_year
// state: _monitoring
// redirects: alerts
//
// A stream is averaged per series into another retention policy under its own measurement name.

import "array"
import "internal/debug"

option task = {name: "downsample-stream", every: 5m, offset: 18s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "downsample-stream"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// finish, greater, lastMark, mayWait, merged, run, spanToDo, stored

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "disk")
    |> filter(fn: (r) => r._field == "used_percent")
    |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
    |> map(fn: (r) => ({r with _measurement: "disk", _field: "used_percent"}))
    |> to(bucket: "telegraf/one_year")
    |> finish()
