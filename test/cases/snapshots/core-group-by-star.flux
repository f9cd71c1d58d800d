// Converted by tick2flux from group-by-star.tick
// verdict: exact
// key: group-by-star
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// Grouping by every tag puts all of them, sorted, into the default id.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "group-by-star", every: 1m, offset: 17s}

crit = 95
warn = 80

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "group-by-star"
pace = {part: "main", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, columnNamed, eachName, enqueue, eventJson,
// finish, inOneTable, merged, namesIn, namesPresent, orEmpty, recall, remember, run, spanToDo, stored, tagsRead,
// trackLevels, unseen, withLastLevels, writeStatuses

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
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Tags =
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> tagsRead()

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched)
    |> asPoints()
    |> unseen(node: "from1/seen")
    |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> map(fn: (r) => ({r with
        _rank: if r.used_percent > crit then CRITICAL else if r.used_percent > warn then WARNING else OK,
    }))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1")
    |> map(fn: (r) => ({r with
        _id: "disk:"
            + "${
                if length(arr: namesPresent(r: r, names: from1Tags)) > 0 then
                    strings.trimPrefix(
                        v: eachName(
                            names: namesPresent(r: r, names: from1Tags),
                            fn: (_key) => ",${_key}=${orEmpty(v: columnNamed(r: r, name: _key))}",
                        ),
                        prefix: ",",
                    )
                else "nil"
            }",
    }))
    |> map(fn: (r) => ({r with _text: "${orEmpty(v: r.path)} on ${orEmpty(v: r.host)} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "disk"}))
    |> inOneTable()
    |> enqueue(check: "group-by-star/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "group-by-star/alert1", name: "group-by-star", tags: from1Tags)
    |> finish()
