// Converted by tick2flux from sliding-mean.tick
// verdict: exact
// key: sliding-mean
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// A window whose period is longer than every overlaps its predecessors.

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "sliding-mean", every: 1m, offset: 24s}

period = 5m
crit = 85
warn = 60

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "sliding-mean"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, decimalOf, eachTick, enqueue, eventJson,
// finish, fixedPoint, goTypeOf, holdsType, inOneTable, merged, namesIn, orEmpty, padded, printfFloat, productError,
// recall, remember, run, spanToDo, stored, ticksOf, trackLevels, windows, withLastLevels, withPrecision,
// writeStatuses, wrongVerb

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._measurement == "mem")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent" and (r._value >= crit or r._value >= warn))
        |> last()
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched)
    |> asPoints()
    |> group(columns: ["host"])
    |> windows(period: period)
    |> filter(fn: (r) => exists r.used_percent)
    |> tickscript.compute(column: "used_percent", fn: mean, as: "used")
    |> map(fn: (r) => ({r with _time: r._tick}))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with _rank: if r.used > crit then CRITICAL else if r.used > warn then WARNING else OK}))
    |> withLastLevels(node: "alert1", order: ["_tick", "_time"])
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "mem:host=${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} averages ${printfFloat(v: r.used, precision: 2)}"}))
    |> map(fn: (r) => ({r with _arrival: r._tick, _measurement: "mem"}))
    |> inOneTable(order: ["_tick", "_time"])
    |> enqueue(check: "sliding-mean/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "sliding-mean/alert1", name: "sliding-mean", tags: ["host"])
    |> finish()
