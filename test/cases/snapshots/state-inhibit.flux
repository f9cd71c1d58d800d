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
import "experimental"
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

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "inhibit"
pace = {part: "alert2-inhibits", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alongside, anyValueOf, asPoints, asTagValue, enqueue, eventJson,
// finish, finished, inOneTable, merged, namesIn, orEmpty, recall, remember, run, spanToDo, stored, trackLevels,
// unseen, withLastLevels, writeInhibitions, writeStatuses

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
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

alert1Changes =
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> asPoints()
        |> unseen(node: "from1/seen")
        |> remember(node: "from1/seen", state: (r) => string(v: int(v: r._time) + 1))
        |> group(columns: ["host"])
        |> map(fn: (r) => ({r with _rank: if r.loss >= crit then CRITICAL else OK}))
        |> withLastLevels(node: "alert1")
        |> trackLevels(node: "alert1", stateChangesOnly: true)

alert1 =
    alert1Changes
        |> map(fn: (r) => ({r with _id: "down/${orEmpty(v: r.host)}"}))
        |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
        |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "ping"}))
        |> inOneTable()
        |> enqueue(check: "inhibit/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "inhibit/alert1", name: "inhibit", tags: ["host"])

alert1Changes
    |> map(fn: (r) => ({r with
        _time: r._time,
        _active: if r._rank == OK then 0 else 1,
        _match: asTagValue(text: "${orEmpty(v: if exists r.host then r.host else "")}\n"),
        _group: asTagValue(text: "host=${if exists r.host then r.host else ""}"),
    }))
    |> writeInhibitions(node: "alert1/inhibit1", category: "service")
    |> alongside(other: alert1)
    |> finish()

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
import "experimental"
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

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "inhibit"
pace = {part: "alert4", every: task.every, gap: task.every, grain: 1s, phase: 0s, late: "once", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, anyValueOf, asPoints, asTagValue, enqueue, eventJson, finish,
// inOneTable, inhibitionChanges, merged, namesIn, orEmpty, recall, remember, run, spanToDo, stored, trackLevels,
// uninhibited, unseen, withLastLevels, withSteps, writeStatuses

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
        |> merged(other: recall(node: "alert2"))
        |> anyValueOf(tag: "host")

from2Series()
    |> filter(fn: (r) => r.host =~ from2Watched)
    |> asPoints()
    |> unseen(node: "from2/seen")
    |> remember(node: "from2/seen", state: (r) => string(v: int(v: r._time) + 1))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with _rank: if r.seconds > warn then WARNING else OK}))
    |> withLastLevels(node: "alert2")
    |> trackLevels(node: "alert2")
    |> map(fn: (r) => ({r with _id: "slow/${orEmpty(v: r.host)}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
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
    |> map(fn: (r) => ({r with _match: asTagValue(text: r._id)}))
    |> drop(columns: ["_saved"])
    |> group(columns: ["_match"])
    |> merged(other: recall(node: "alert2/sent") |> map(fn: (r) => ({r with _rank: int(v: r._saved)})))
    |> sort(columns: ["_time"])
    |> withSteps()
    |> remember(node: "alert2/sent", state: (r) => if r._rank == OK then "" else string(v: r._rank))
    |> filter(fn: (r) => not exists r._saved)
    |> map(fn: (r) => ({r with _before: r._rank - r._step}))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "http"}))
    |> inOneTable()
    |> enqueue(check: "inhibit/alert2", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "inhibit/alert2", name: "inhibit", tags: ["host"])
    |> finish()
