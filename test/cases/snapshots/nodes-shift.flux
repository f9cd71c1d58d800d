// Converted by tick2flux from shift.tick
// verdict: exact
// key: shift
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts

import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "strings"

option task = {name: "shift", every: 1m, offset: 20s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "shift"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: 1s, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// alongside, asPoints, columnsByField, finish, finished, greater, keysOf, lastMark, mayWait, merged,
// namesIn, run, spanToDo, stored, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

// shift moves timestamps forwards or backwards.
from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "meter")

from1Keys =
    from1Series()
        |> columnsByField()
        |> keysOf()

readings = from1Series() |> asPoints(mayClash: from1Keys.clash)

influxDBOut2 =
    readings
        |> timeShift(duration: -20s, columns: ["_time"])
        |> set(key: "_measurement", value: "earlier")
        |> writePoints(bucket: "derived/autogen", tags: from1Keys.tags, fields: from1Keys.fields)

readings
    |> timeShift(duration: 1m30s, columns: ["_time"])
    |> set(key: "_measurement", value: "later")
    |> writePoints(bucket: "derived/autogen", tags: from1Keys.tags, fields: from1Keys.fields)
    |> alongside(other: influxDBOut2)
    |> finish()
