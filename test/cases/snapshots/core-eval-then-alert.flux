// Converted by tick2flux from eval-then-alert.tick
// verdict: exact
// key: eval-then-alert
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An alert tests a field that eval has computed.

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "eval-then-alert", every: 1m, offset: 24s}

crit = 90.0
warn = 70.0

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "eval-then-alert"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, asField, enqueue, eventJson, finish, goText, greater, inTurn,
// isNewHour, jsonText, lastMark, mayWait, merged, onceEach, orEmpty, recall, remember, run, spanToDo, stored,
// unseen, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> filter(fn: (r) => r._field == "usage_idle")
    |> asField(name: "usage_idle")
    |> onceEach(node: "from1/seen")
    |> map(fn: (r) => ({r with busy: 100.0 - r.usage_idle}))
    |> group(columns: ["host"])
    |> alert(
        node: "alert1",
        id: (r) => "cpu:host=${orEmpty(v: r.host)}",
        message: (r) => "${r._level} busy=${goText(v: r.busy)}",
        warn: (r) => r.busy > warn,
        crit: (r) => r.busy > crit,
    )
    |> inTurn(measurement: (r) => "cpu")
    |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
    |> finish()
