// Converted by tick2flux from deadman-ungrouped.tick
// verdict: exact
// key: deadman-ungrouped
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0
//
// An ungrouped deadman fires only while the whole measurement is silent.

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "strings"
import "system"

option task = {name: "deadman-ungrouped", every: 1m, offset: 15s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "deadman-ungrouped"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, copied, decimalOf, enqueue, eventJson, finish, fixedPoint,
// greater, growthOfTotals, headsOf, inTurn, isNewHour, jsonText, lastMark, mayWait, merged, padded, productError,
// recall, remember, run, spanToDo, stored, ticksOf, totalsAt, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "heartbeat")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
    |> unique(column: "_time")
    |> group(columns: [])
    |> totalsAt(node: "derivative1", isGrouped: false)
    |> remember(node: "derivative1", state: (r) => "0", passes: (r) => true)
    |> growthOfTotals()
    |> alert(
        node: "alert1",
        id: (r) => "nil:from1 for task 'deadman-ungrouped'",
        message: (r) => "${r._id} is ${if r._level == "OK" then "alive" else "dead"}: "
            + "${fixedPoint(v: r.emitted, places: 3)} points/1m0s.",
        crit: (r) => r.emitted <= crit,
    )
    |> inTurn(measurement: (r) => "stats")
    |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
    |> writeStatuses(check: "${stateOwner}/alert1", tags: [], type: "deadman")
    |> finish()
