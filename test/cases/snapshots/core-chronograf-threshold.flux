// Converted by tick2flux from chronograf-threshold.tick
// verdict: approximate
// - [http-out] A task cannot serve its latest points over HTTP, so whatever polls this `httpOut` gets
//     nothing. Alerts and writes are not affected.
// key: chronograf-threshold
// reads: telegraf/autogen
// writes: chronograf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "chronograf-threshold", every: 1m, offset: 17s}

// A rule in the shape that Chronograf builds writes its events back with id, level, message and duration.
name = "Memory nearly full"
crit = 88

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "chronograf-threshold"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, alongside, anyValueOf, asField, changedNames, enqueue,
// eventJson, finish, finished, goText, greater, inTurn, isFinite, isNewHour, jsonText, lastMark, mayWait,
// merged, namesIn, onceEach, orEmpty, recall, remember, run, spanToDo, stored, tagsRead, unlessQuiet, unseen,
// writePoints, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "mem" and r.env == "prod")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "used_percent" and r._value > crit)
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () => {
    from1Tags =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched and r._field == "used_percent")
            |> tagsRead()
    data =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched and r._field == "used_percent")
            |> asField(name: "used_percent")
            |> onceEach(node: "from1/seen")
            |> map(fn: (r) => ({r with value: r.used_percent}))
    alert1Changes =
        data
            |> group(columns: ["host"])
            |> alert(
                node: "alert1",
                id: (r) => "Memory nearly full-host=${orEmpty(v: r.host)}",
                message: (r) => "${r._id} is ${r._level} at ${goText(v: r.value)}",
                crit: (r) => r.value > crit,
                stateChangesOnly: true,
            )
    alert1Tags = changedNames(names: from1Tags, add: ["level", "alertID"])
    trigger =
        alert1Changes
            |> map(fn: (r) => ({r with level: r._level, alertID: r._id, message: r._text, duration: r._duration}))
    influxDBOut1Tags = changedNames(names: alert1Tags, add: ["alertName", "triggerType"])
    influxDBOut1 =
        trigger
            |> map(fn: (r) => ({r with value: float(v: r.value)}))
            |> filter(fn: (r) => isFinite(v: r.value))
            |> set(key: "_measurement", value: "alerts")
            |> set(key: "alertName", value: name)
            |> set(key: "triggerType", value: "threshold")
            |> writePoints(
                bucket: "chronograf/autogen",
                tags: influxDBOut1Tags,
                fields: ["duration", "message", "value"],
            )

    return
        alert1Changes
            |> inTurn(measurement: (r) => "mem")
            |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
            |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
            |> alongside(other: influxDBOut1)
}

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
