// Converted by tick2flux from repeat-interval.tick
// verdict: exact
// key: repeat-interval
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// stateChangesOnly with an interval repeats an unchanged level once that much time has passed.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"

option task = {name: "repeat-interval", every: 1m, offset: 23s}

crit = 95
warn = 80

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "repeat-interval"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, enqueue, eventJson, finish, firing, followLevels,
// greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, numbered, onceEach, orEmpty, recall,
// remember, run, savedLevels, savedPart, scanned, spanToDo, stored, unlessQuiet, unseen, withLastLevels,
// writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "disk")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent" and (r._value > crit or r._value > warn))
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> asPoints()
        |> onceEach(node: "from1/seen")
        |> group(columns: ["host"])
        |> map(fn: (r) => ({r with
            _rank:
                if exists r.used_percent and r.used_percent > crit then CRITICAL
                else if exists r.used_percent and r.used_percent > warn then WARNING
                else OK,
        }))
        |> withLastLevels(node: "alert1")
        |> followLevels(changesOnly: true, repeat: 1m40s)
        |> remember(node: "alert1", state: (r) => savedLevels(memory: r._memory))
        |> firing()
        |> map(fn: (r) => ({r with _id: "disk:host=${orEmpty(v: r.host)}"}))
        |> map(fn: (r) => ({r with _text: "${r._id} is ${r._level}"}))
        |> inTurn(measurement: (r) => "disk")
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
