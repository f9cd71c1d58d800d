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

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "group-by-star"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asPoints, columnNamed, eachName, enqueue, eventJson,
// finish, greater, groupText, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, namesIn, namesPresent,
// onceEach, orEmpty, recall, remember, run, spanToDo, stored, tagsRead, unlessQuiet, unseen, writeStatuses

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

closerLook = () => {
    from1Tags =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched)
            |> tagsRead()

    return
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched)
            |> asPoints()
            |> onceEach(node: "from1/seen")
            |> alert(
                node: "alert1",
                id: (r) => "disk:${groupText(r: r, names: namesPresent(r: r, names: from1Tags), ungrouped: "nil")}",
                message: (r) => "${orEmpty(v: r.path)} on ${orEmpty(v: r.host)} is ${r._level}",
                warn: (r) => exists r.used_percent and r.used_percent > warn,
                crit: (r) => exists r.used_percent and r.used_percent > crit,
            )
            |> inTurn(measurement: (r) => "disk")
            |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
            |> writeStatuses(check: "${stateOwner}/alert1", tags: from1Tags)
}

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
