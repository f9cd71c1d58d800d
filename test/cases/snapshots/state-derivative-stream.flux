// Converted by tick2flux from derivative-stream.tick
// verdict: exact
// key: derivative-stream
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
//
// derivative uses the previous point however old, and nonNegative drops a counter reset.

import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "strings"

option task = {name: "derivative-stream", every: 1m, offset: 24s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "derivative-stream"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: 1s, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// asPoints, changedNames, columnsByField, finish, greater, isNewHour, keysOf, lastMark, mayWait, merged,
// namesIn, recall, remember, resumed, run, spanToDo, stored, withChanges, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "net")

from1Keys =
    from1Series()
        |> columnsByField()
        |> keysOf()

derivative1Fields = changedNames(names: from1Keys.fields, add: ["rate"])

from1Series()
    |> asPoints(mayClash: from1Keys.clash)
    |> filter(fn: (r) => exists r.bytes_recv)
    |> group(columns: ["host"])
    |> resumed(node: "derivative1")
    |> withChanges(of: (r) => float(v: r.bytes_recv))
    |> remember(
        node: "derivative1",
        state: (r) => "${string(v: float(v: r.bytes_recv))},${string(v: int(v: r._time))}",
        counts: (r) => r._time < run.saved,
    )
    |> filter(fn: (r) => exists r._gap and r._gap != 0 and r._change >= 0.0)
    |> map(fn: (r) => ({r with rate: r._change / (float(v: r._gap) / float(v: int(v: 1s)))}))
    |> set(key: "_measurement", value: "net_rate")
    |> writePoints(bucket: "derived/autogen", tags: from1Keys.tags, fields: derivative1Fields)
    |> finish()
