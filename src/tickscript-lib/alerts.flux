// An alert's life from point to point. A row's level is its _rank.
import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "strings"

OK = 0

INFO = 1

WARNING = 2

CRITICAL = 3

LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

// Each group's _rank as the last run left it, and _since when it has not been OK.
recallLevels = (node) =>
    recall(node: node)
        |> map(fn: (r) => ({r with _rank: int(v: savedPart(text: r._saved, index: 0)), _since: int(v: savedPart(text: r._saved, index: 1))}))

// _step is how far the level has moved since the row before. A group starts at OK.
withSteps = (tables=<-) =>
    tables
        |> duplicate(column: "_rank", as: "_step")
        |> difference(columns: ["_step"], keepFirst: true)
        |> map(fn: (r) => ({r with _step: if exists r._step then r._step else r._rank}))

// Keeps the rows that are not OK, and the recoveries. Adds the level _before each, and _since when it has not been OK.
trackLevels = (tables=<-) =>
    tables
        |> duplicate(column: "_rank", as: "_step")
        |> difference(columns: ["_step"], keepFirst: true)
        |> filter(fn: (r) => r._rank != OK or r._step != 0)
        |> map(
            fn: (r) => {
                before = if exists r._step then r._rank - r._step else OK

                return {r with _before: before,
                    _since: if exists r._saved then r._since else if before == OK then int(v: r._time) else debug.null(type: "int"),
                }
            },
        )
        |> fill(column: "_since", usePrevious: true)

// Keeps a level that has been reached until its reset holds. Higher levels must have had their turn.
holdLevel = (tables=<-, level, stays) =>
    tables
        |> map(fn: (r) => ({r with _held: if r._rank < level and not exists r._saved and stays(r: r) then debug.null(type: "bool") else r._rank == level}))
        |> fill(column: "_held", usePrevious: true)
        |> map(fn: (r) => ({r with _rank: if r._held then level else r._rank}))

// The _memory of a repeating alert is when it last told anyone.
lastTold = (memory, changed, at, every) =>
    if changed or memory == "" or int(v: at) - int(v: memory) >= int(v: every) then
        "${int(v: at)}"
    else
        memory

// `weight` if the level changed from one place in a history to the next.
changeWeight = (history, from, to, weight) =>
    if strings.substring(v: history, start: from, end: from + 1) == strings.substring(v: history, start: to, end: to + 1) then
        0.0
    else
        weight

// tickscript.alert would stamp all of a run's statuses now(), and only one of each series would be stored.
option monitor.write = (tables=<-) => tables

// Stores a status for each event, where notification rules and the alert history find it.
writeStatuses = (tables=<-, check, tags, topic="") =>
    tables
        |> keep(columns: tags |> array.concat(v: ["_time", "_measurement", "_rank", "_id", "_text", "_details"]))
        |> tickscript.alert(
            check: check,
            id: (r) => r._id,
            message: (r) => r._text,
            details: (r) => if exists r._details then r._details else "",
            crit: (r) => r._rank == CRITICAL,
            warn: (r) => r._rank == WARNING,
            info: (r) => r._rank == INFO,
            topic: topic,
        )
        |> group()
        |> sort(columns: ["_source_timestamp"])
        |> stateCount(fn: (r) => true, column: "_n")
        |> map(fn: (r) => ({r with _time: time(v: int(v: now()) + r._n - 1)}))
        |> drop(columns: ["_n", "_rank", "_id", "_text", "_details"])
        |> group(columns: ["_time", "_message", "_source_timestamp", "id", "details"], mode: "except")
        |> experimental.to(bucket: monitor.bucket)

// Records when each group of an alert begins and ceases to inhibit others. _match holds the tags that must be equal.
writeInhibitions = (tables=<-, node, category) =>
    tables
        |> map(fn: (r) => ({r with _measurement: "tick2flux_inhibit_v1", _script: stateOwner, _node: node, _category: category}))
        |> to(bucket: stateBucket, tagColumns: ["_script", "_node", "_category", "_match", "_group"], fieldFn: (r) => ({int: r._active}))

// How the number of alerts that inhibit each _match changes from `start` on.
inhibitionChanges = (category, script, node, start, stop) => {
    read = (start, stop) =>
        from(bucket: stateBucket)
            |> range(start: start, stop: stop)
            |> filter(fn: (r) => r._measurement == "tick2flux_inhibit_v1" and r._category == category)
            |> filter(fn: (r) => r._script == script and r._node == node)
    plain = (tables=<-) => tables |> keep(columns: ["_time", "_value", "_match", "_group"])

    return
        union(tables: [read(start: time(v: 0), stop: start) |> last() |> plain(), read(start: start, stop: stop) |> plain()])
            |> sort(columns: ["_time"])
            |> duplicate(column: "_value", as: "_rank")
            |> withSteps()
            |> map(fn: (r) => ({_arrival: r._time, _match: r._match, _inhibitors: r._step}))
}

// Keeps the events whose _match nothing inhibits at their _arrival.
uninhibited = (tables=<-, changes) =>
    tables
        |> merged(other: changes)
        |> group(columns: ["_match"])
        |> fill(column: "_inhibitors", value: 0)
        |> sort(columns: ["_arrival", "_time"])
        |> cumulativeSum(columns: ["_inhibitors"])
        |> filter(fn: (r) => exists r._time and r._inhibitors == 0)
        |> drop(columns: ["_inhibitors"])
        |> group()
