// Converted by tick2flux from id-and-message.tick
// verdict: exact
// key: id-and-message
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// The id and message read tags, fields, the level, the name and the group.

import "array"
import "contrib/bonitoo-io/tickscript"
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

option task = {name: "id-and-message", every: 1m, offset: 15s}

crit = 90
warn = 60

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "id-and-message"
pace = {part: "main", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, decimalOf, enqueue, eventJson, finish, fixedPoint,
// goTypeOf, holdsType, inOneTable, merged, namesIn, orEmpty, padded, printfFloat, productError, recall,
// remember, run, spanToDo, stored, trackLevels, unseen, withLastLevels, withPrecision, writeStatuses, wrongVerb

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "procstat")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "cpu_usage" and (r._value > crit or r._value > warn))
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched)
    |> asPoints()
    |> unseen(node: "from1/seen")
    |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> group(columns: ["host", "process"])
    |> map(fn: (r) => ({r with
        _rank: if r.cpu_usage > crit then CRITICAL else if r.cpu_usage > warn then WARNING else OK,
    }))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with _id: "procstat/${orEmpty(v: r.host)}/${orEmpty(v: r.process)}"}))
    |> map(fn: (r) => ({r with
        _text: "${r._id} [host=${orEmpty(v: r.host)},process=${orEmpty(v: r.process)}] is "
            + "${LEVELS[r._rank]}: ${printfFloat(v: r.cpu_usage, precision: 1)}% CPU",
    }))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "procstat"}))
    |> inOneTable()
    |> enqueue(check: "id-and-message/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "id-and-message/alert1", name: "id-and-message", tags: ["host", "process"])
    |> finish()
