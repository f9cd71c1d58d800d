// Converted by tick2flux from default.tick
// verdict: exact
// key: default
// reads: telegraf/autogen
// writes: derived/autogen
// state: _monitoring
// redirects: alerts
//
// default fills in a missing field or tag and leaves present ones alone.

import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "strings"

option task = {name: "default", every: 1m, offset: 19s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "default"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: 1s, phase: 0s, lookBack: lateness, rewrites: true}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// asPoints, changedNames, columnsByField, finish, greater, keysOf, lastMark, mayWait, merged, namesIn,
// run, spanToDo, stored, writePoints

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "jobs")

from1Keys =
    from1Series()
        |> columnsByField()
        |> keysOf()

default1Fields = changedNames(names: from1Keys.fields, add: ["retries"])
default1Fields_2 = changedNames(names: default1Fields, add: ["weight"])
default1Fields_3 = changedNames(names: default1Fields_2, add: ["owner"])
default1Tags = changedNames(names: from1Keys.tags, add: ["queue"])

from1Series()
    |> asPoints(mayClash: from1Keys.clash)
    |> fill(column: "retries", value: 0)
    |> fill(column: "weight", value: 1.5)
    |> fill(column: "owner", value: "nobody")
    |> map(fn: (r) => ({r with queue: if exists r.queue and r.queue != "" then r.queue else "general"}))
    |> set(key: "_measurement", value: "jobs_complete")
    |> writePoints(bucket: "derived/autogen", tags: default1Tags, fields: default1Fields_3)
    |> finish()
