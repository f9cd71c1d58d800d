// Converted by tick2flux from chronograf-relative.tick
// verdict: exact
// key: chronograf-relative
// reads: telegraf/autogen
// writes: chronograf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "strings"
import "system"

option task = {name: "chronograf-relative", every: 1m, offset: 19s}

// A relative rule in the shape that Chronograf builds compares each value with a shifted copy.
shift = 2m
crit = 25

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "chronograf-relative"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, alongside, asField, enqueue, eventJson, finish, finished,
// greater, inTurn, isFinite, isNewHour, jsonText, lastMark, mayWait, merged, prefixedValues, recall, remember,
// run, sideBySide, spanToDo, stored, tagOf, withPrefix, writePoints, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

data =
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "sessions")
        |> filter(fn: (r) => r._field == "active")
        |> keep(columns: ["host", "_time", "_value"])
        |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
        |> asField(name: "value")
        |> duplicate(column: "_time", as: "_tick")

data_2 =
    from(bucket: "telegraf/autogen")
        |> range(start: date.add(d: -2m, to: run.since), stop: date.add(d: -2m, to: run.until))
        |> filter(fn: (r) => r._measurement == "sessions")
        |> filter(fn: (r) => r._field == "active")
        |> keep(columns: ["host", "_time", "_value"])
        |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
        |> asField(name: "value")
        |> duplicate(column: "_time", as: "_tick")

past = data_2 |> timeShift(duration: shift, columns: ["_time", "_tick"])

join1Current =
    data
        |> map(fn: (r) => ({r with _name: "sessions"}))
        |> prefixedValues(prefix: "current.", key: ["host", "_tick"], fields: ["value", "_name"])

alert1Changes =
    past
        |> map(fn: (r) => ({r with _name: "sessions"}))
        |> prefixedValues(prefix: "past.", key: ["host", "_tick"], fields: ["value", "_name"])
        |> merged(other: join1Current)
        |> sideBySide()
        |> filter(fn: (r) => exists r["past._name"] and exists r["current._name"])
        |> map(fn: (r) => ({r with
            value: math.abs(x: float(v: r["current.value"] - r["past.value"])) / float(v: r["past.value"]) * 100.0,
        }))
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "Sessions jumped-host=${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            crit: (r) => r.value > crit,
            stateChangesOnly: true,
        )

trigger =
    alert1Changes |> map(fn: (r) => ({r with level: r._level, alertID: r._id, message: r._text, duration: r._duration}))

influxDBOut1 =
    trigger
        |> map(fn: (r) => ({r with value: float(v: r.value)}))
        |> filter(fn: (r) => isFinite(v: r.value))
        |> set(key: "_measurement", value: "alerts")
        |> set(key: "alertName", value: "Sessions jumped")
        |> set(key: "triggerType", value: "relative")
        |> writePoints(
            bucket: "chronograf/autogen",
            tags: ["alertID", "alertName", "host", "level", "triggerType"],
            fields: ["current.value", "duration", "message", "past.value", "value"],
            order: ["_tick", "_time"],
        )

alert1Changes
    |> inTurn(measurement: (r) => "sessions", arrival: (r) => r._tick)
    |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
    |> alongside(other: influxDBOut1)
    |> finish()
