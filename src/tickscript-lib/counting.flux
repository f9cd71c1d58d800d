// How many points each group has had, for stats and deadman.
import "array"
import "date"
import "internal/debug"

// A row for each group, before every tick, with the number of its points in _tracked.
countedAtOnce = (tables=<-) =>
    tables |> reduce(identity: {_tracked: 0, _time: time(v: 1)}, fn: (r, accumulator) => ({_tracked: accumulator._tracked + 1, _time: accumulator._time}))

countedEach = (tables=<-) => tables |> map(fn: (r) => ({r with _tracked: 1}))

// Each group's total at each tick from when it was first seen, after its recalled row if it has one.
// Until any group is seen, Kapacitor reports a total of 0 for _nobody. With no grouping, that is the only group.
totalsAt = (tables=<-, node, ticks, every, isGrouped) => {
    recalled = recall(node: node) |> map(fn: (r) => ({r with _tracked: int(v: r._saved), _time: time(v: 0)}))
    isNew = length(arr: recalled |> limit(n: 1) |> findColumn(fn: (key) => true, column: "_saved")) == 0
    firstSeen = if isNew and isGrouped then tables |> keep(columns: ["_time"]) |> group() |> sort(columns: ["_time"]) |> findColumn(fn: (key) => true, column: "_time") else []
    seen = tables |> merged(other: recalled) |> map(fn: (r) => ({r with _known: 1}))
    start = array.from(rows: [{_time: date.sub(d: every, from: ticks[0]), _tracked: 0, _known: 1, _head: 1}]) |> filter(fn: (r) => isNew)
    groups = if isGrouped then seen |> debug.opaque() else seen |> merged(other: start)
    atTicks = (tables=<-) => tables |> copied(values: ticks) |> map(fn: (r) => ({r with _time: time(v: r._copy)})) |> drop(columns: ["_copy"])
    nobody =
        start
            |> merged(other: start |> atTicks())
            |> filter(fn: (r) => isGrouped)
            |> map(fn: (r) => ({r with _nobody: true}))
            |> filter(fn: (r) => r._time < ticks[0] or r._time <= (if length(arr: firstSeen) > 0 then firstSeen[0] else now()))

    return
        groups
            |> merged(other: groups |> headsOf() |> map(fn: (r) => ({r with _tracked: 0, _known: 0})) |> atTicks())
            |> fill(column: "_head", value: 2)
            |> sort(columns: ["_time", "_head"])
            |> cumulativeSum(columns: ["_tracked", "_known"])
            |> filter(fn: (r) => exists r._saved or r._head == 1 and r._known > 0)
            |> merged(other: nobody)
            |> sort(columns: ["_time"])
            |> drop(columns: ["_head", "_known"])
}

// How many points each group has had since the tick before, as `emitted`. A group's first tick has no value.
growthOfTotals = (tables=<-) =>
    tables
        |> difference(columns: ["_tracked"])
        |> map(fn: (r) => ({r with emitted: float(v: r._tracked)}))
