// Converted by tick2flux from join-inner.tick
// verdict: exact
// key: join-inner
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts

import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "math"
import "strings"

option task = {name: "join-inner", every: 1m, offset: 15s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "join-inner"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: 1s, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// asPoints, changedNames, columnsByField, finish, greater, isFinite, keysOf, lastMark, mayWait, merged,
// namesIn, numbered, prefixedValues, run, sideBySide, spanToDo, stored, withPrefix, withTurns, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

// A join emits only the times that both sides have, with prefixed field names.
from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "failed")

from1Keys =
    from1Series()
        |> columnsByField()
        |> keysOf()

failed = from1Series() |> asPoints(mayClash: from1Keys.clash)

from2Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "served")

from2Keys =
    from2Series()
        |> columnsByField()
        |> keysOf()

served = from2Series() |> asPoints(mayClash: from2Keys.clash)

join1Served =
    served
        |> group(columns: ["host"])
        |> sort(columns: ["_time"])
        |> map(fn: (r) => ({r with _name: "served"}))
        |> withTurns()
        |> prefixedValues(
            prefix: "served.",
            key: ["host", "_nth"],
            fields: array.concat(arr: from2Keys.fields, v: ["_name"]),
        )

join1Fields = changedNames(
    names: array.concat(
        arr: array.map(arr: from1Keys.fields, fn: (x) => "failed." + x),
        v: array.map(arr: from2Keys.fields, fn: (x) => "served." + x),
    ),
)

eval1Fields = changedNames(names: join1Fields, add: ["ratio"])

failed
    |> group(columns: ["host"])
    |> sort(columns: ["_time"])
    |> map(fn: (r) => ({r with _name: "failed"}))
    |> withTurns()
    |> prefixedValues(
        prefix: "failed.",
        key: ["host", "_nth"],
        fields: array.concat(arr: from1Keys.fields, v: ["_name"]),
    )
    |> merged(other: join1Served)
    |> sideBySide()
    |> filter(fn: (r) => exists r["failed._name"] and exists r["served._name"])
    |> filter(fn: (r) => exists r["failed.n"] and exists r["served.n"])
    |> map(fn: (r) => ({r with ratio: float(v: r["failed.n"]) / r["served.n"]}))
    |> filter(fn: (r) => isFinite(v: r.ratio))
    |> set(key: "_measurement", value: "failure_ratio")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: eval1Fields, order: ["_time", "_nth"])
    |> finish()
