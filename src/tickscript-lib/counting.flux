// How many points each group has had, for stats and deadman.
import "array"
import "internal/debug"

// Each group's total at each tick from when it was first seen, after its recalled row if it has one.
// An _empty row stands for a batch, which shows its group even if it has no points.
// Until any group is seen, Kapacitor reports a total of 0 for _nobody.
totalsAt = (tables=<-, node, isGrouped, ticks=ticksOf(), isWatched=(r) => true) => {
    recalled =
        recall(node: node)
            |> filter(fn: (r) => exists r._nobody or isWatched(r))
            |> map(fn: (r) => ({r with _tracked: int(v: r._saved)}))
    timesOf = (tables=<-) =>
        tables
            |> keep(columns: ["_time"])
            |> sort(columns: ["_time"])
            |> findColumn(fn: (key) => true, column: "_time")
    known =
        if isGrouped then stored(fn: (r) => r._node == node and not exists r._nobody, stop: run.recalled) |> timesOf()
        else []
    seen = if isGrouped and length(arr: known) == 0 then tables |> timesOf() else []
    firstSeen = if length(arr: known) > 0 then time(v: 0) else if length(arr: seen) > 0 then seen[0] else run.until
    zero = array.from(rows: [{_time: time(v: 1), _tracked: 0}]) |> debug.opaque()
    nobody = zero |> set(key: "_nobody", value: "true") |> group(columns: ["_nobody"])
    hasNobody = length(arr: ticks) > 0 and firstSeen >= ticks[0]
    groups =
        tables
            |> map(fn: (r) => ({r with _tracked: if exists r._empty then 0 else 1}))
            |> merged(other: recalled)
            |> merged(other: if isGrouped then nobody else zero)
            |> filter(fn: (r) => not exists r._nobody or hasNobody)
            |> fill(column: "_known", value: 1)
    atTicks =
        groups
            |> headsOf()
            |> copied(values: ticks)
            |> map(fn: (r) => ({r with _time: time(v: r._copy), _tracked: 0, _known: 0}))

    return
        groups
            |> merged(other: atTicks)
            |> fill(column: "_head", value: 2)
            |> sort(columns: ["_time", "_head"])
            |> cumulativeSum(columns: ["_tracked", "_known"])
            |> filter(fn: (r) =>
                exists r._saved or r._head == 1 and r._known > 0 and (not exists r._nobody or r._time <= firstSeen),
            )
            |> drop(columns: ["_head", "_known", "_copy"])
}

// How many points each group has had since the tick before, as `emitted`. A group's first tick has no value.
growthOfTotals = (tables=<-) =>
    tables
        |> difference(columns: ["_tracked"])
        |> map(fn: (r) => ({r with emitted: float(v: r._tracked)}))
