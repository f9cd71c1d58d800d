// Converted by tick2flux from stats.tick
// verdict: exact
// key: stats
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
//
// stats reports the running number of points that a node has emitted per group.

import "array"
import "date"
import "experimental"
import "internal/debug"

option task = {name: "stats", every: 1m, offset: 17s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "stats"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// copied, finish, greater, headsOf, isNewHour, lastMark, mayWait, merged, recall, remember, run, spanToDo,
// stored, ticksOf, totalsAt, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "syslog")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
    |> unique(column: "_time")
    |> group(columns: ["host"])
    |> totalsAt(node: "stats1", isGrouped: true)
    |> remember(
        node: "stats1",
        state: (r) => string(v: r._tracked),
        counts: (r) => r._time < date.add(d: 1ns, to: run.saved),
    )
    |> duplicate(column: "_tracked", as: "emitted")
    |> set(key: "_measurement", value: "syslog_seen")
    |> writePoints(bucket: "derived/autogen", tags: ["host"], fields: ["emitted"])
    |> finish()
