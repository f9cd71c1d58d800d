// Converted by tick2flux from inhibit.tick
// verdict: exact
// key: inhibit
// part: alert2-inhibits
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// While a host is down, alerts of the inhibited category are dropped for that host only.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "http"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "inhibit-alert2-inhibits", every: 1m, offset: 15s}

crit = 100

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "inhibit"
statePart = "alert2-inhibits"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, alongside, anyValueOf, asPoints, asTagValue, enqueue, eventJson,
// finish, finished, greater, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty,
// recall, remember, run, spanToDo, stored, tagOf, unlessQuiet, unseen, writeInhibitions, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "ping")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "loss" and r._value >= crit)
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () => {
    alert1Changes =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched)
            |> asPoints()
            |> onceEach(node: "from1/seen")
            |> group(columns: ["host"])
            |> alert(
                node: "alert1",
                id: (r) => "down/${orEmpty(v: r.host)}",
                message: (r) => "${r._id} is ${r._level}",
                crit: (r) => exists r.loss and r.loss >= crit,
                stateChangesOnly: true,
            )
    alert1 =
        alert1Changes
            |> inTurn(measurement: (r) => "ping")
            |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
            |> writeStatuses(check: "${stateOwner}/alert1", name: "inhibit", tags: ["host"])

    return
        alert1Changes
            |> map(fn: (r) => ({r with
                _time: r._time,
                _active: if r._rank == OK then 0 else 1,
                _match: asTagValue(text: "${orEmpty(v: tagOf(v: r.host))}\n"),
                _group: asTagValue(text: "host=${tagOf(v: r.host)}"),
            }))
            |> writeInhibitions(node: "alert1/inhibit1", category: "service")
            |> alongside(other: alert1)
}

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()

// Converted by tick2flux from inhibit.tick
// verdict: exact
// key: inhibit
// part: alert4
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// While a host is down, alerts of the inhibited category are dropped for that host only.

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental/record"
import "http"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "inhibit-alert4", every: 1m, offset: 25s}

warn = 2

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "inhibit"
statePart = "alert4"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, asPoints, asTagValue, enqueue, eventJson, finish,
// greater, inTurn, inhibitionChanges, isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty,
// recall, remember, run, spanToDo, stored, uninhibited, unlessQuiet, unseen, withLastSent, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from2Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "http")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from2Watched =
    from2Series()
        |> filter(fn: (r) => r._field == "seconds" and r._value > warn)
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from2/seen")
        |> anyValueOf(tag: "host", nodes: /^alert2$/)

closerLook = () =>
    from2Series()
        |> filter(fn: (r) => r.host =~ from2Watched)
        |> asPoints()
        |> onceEach(node: "from2/seen")
        |> group(columns: ["host"])
        |> alert(
            node: "alert2",
            id: (r) => "slow/${orEmpty(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            warn: (r) => exists r.seconds and r.seconds > warn,
        )
        |> map(fn: (r) => ({r with _match: asTagValue(text: "${orEmpty(v: r.host)}\n"), _arrival: r._time}))
        |> uninhibited(
            changes: inhibitionChanges(
                category: "service",
                script: "inhibit",
                node: "alert1/inhibit1",
                start: run.since,
                stop: run.until,
            ),
        )
        |> withLastSent(node: "alert2/sent")
        |> inTurn(measurement: (r) => "http")
        |> enqueue(check: "${stateOwner}/alert2", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert2", name: "inhibit", tags: ["host"])

unlessQuiet(watched: from2Watched, fn: closerLook) |> finish()
