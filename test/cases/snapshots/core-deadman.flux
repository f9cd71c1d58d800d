// Converted by tick2flux from deadman.tick
// verdict: exact
// key: deadman
// reads: telegraf/autogen
// state: _monitoring
// redirects: alerts
// couriers: redirect-b2e60ed0

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "deadman", every: 1m, offset: 17s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "deadman"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------
// CRITICAL, INFO, LEVELS, OK, WARNING, alert, anyValueOf, copied, enqueue, eventJson, finish, greater,
// growthOfTotals, headsOf, inTurn, isNewHour, isOneInterval, jsonText, lastMark, mayWait, merged, orEmpty,
// recall, remember, run, silentOrNew, spanToDo, stored, tagOf, ticksOf, totalsAt, unlessQuiet, writeStatuses

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "cpu")

// Only the groups that are silent, new or not OK need a closer look.
from1Watched =
    from1Series()
        |> silentOrNew(tag: "host", node: "derivative1", isTooFew: (r) => r._value <= crit)
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unique(column: "_time")
        |> group(columns: ["host"])
        |> totalsAt(node: "derivative1", isGrouped: true, isWatched: (r) => orEmpty(v: r.host) =~ from1Watched)
        |> remember(node: "derivative1", state: (r) => "0", passes: (r) => true)
        |> growthOfTotals()
        |> alert(
            node: "alert1",
            id: (r) => "cpu/${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            crit: (r) => r.emitted <= crit,
            stateChangesOnly: true,
        )
        |> inTurn(measurement: (r) => "stats")
        |> enqueue(check: "${stateOwner}/alert1", endpoint: "redirect-b2e60ed0", body: eventJson)
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"], type: "deadman")

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
