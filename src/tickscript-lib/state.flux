// What Kapacitor keeps in memory, kept in a bucket. docs/state.md describes the layout.
// A run stamps its state with the end of its span, and reads the last from before its beginning.
import "array"
import "experimental"
import "internal/debug"
import "strings"
import "types"

// What earlier runs remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node, start=0) =>
    stored(fn: (r) => r._node == node, start: start, stop: run.recalled)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -36500d, columns: ["_time"])

// One of the parts of a remembered text.
savedPart = (text, index) => strings.split(v: text, t: ",")[index]

// Puts before each group's rows the one that earlier runs left for it.
resumed = (tables=<-, node, order=["_tick", "_time"]) =>
    merged(tables: tables, other: recall(node)) |> sort(columns: order)

// Once an hour a run passes nothing over, and writes its state again so that it does not expire.
isNewHour = int(v: run.recalled) / int(v: 1h) != int(v: run.until) / int(v: 1h)

// Stores the text that `state` gives for each group's last row, if that has changed. "" forgets the group.
remember = (tables=<-, node, state, counts=(r) => true, passes=(r) => not exists r._saved) =>
    tables
        |> reduce(identity: {_value: "", _due: false}, fn: (r, accumulator) => {
            text = if exists r._saved then r._saved else if counts(r) then state(r) else accumulator._value
            isDue = if exists r._saved then isNewHour else accumulator._due or text != accumulator._value

            return {_value: text, _due: isDue}
        })
        |> filter(fn: (r) => r._due)
        |> map(fn: (r) => ({r with _time: run.saved, _measurement: "tick2flux_state_v1", _field: "string",
            _script: stateOwner, _node: "" + node}))
        |> to(bucket: stateBucket)
        |> filter(fn: (r) => false)
        |> merged(other: tables |> filter(fn: passes))

// Keeps the points of each series that come after the last one which an earlier run saw. That is stored as the
// time of the next nanosecond.
unseen = (tables=<-, node) =>
    recall(node: node, start: run.since)
        |> map(fn: (r) => ({r with _time: time(v: int(v: r._saved))}))
        |> merged(other: tables)
        |> sort(columns: ["_time", "_saved"], desc: true)
        |> fill(column: "_saved", usePrevious: true)
        |> filter(fn: (r) => not exists r._saved)
        |> drop(columns: ["_saved"])

// Passes each point on once, however many runs read it. A table has its last point first.
onceEach = (tables=<-, node) => {
    points = tables |> unseen(node)

    return
        points
            |> limit(n: 1)
            |> remember(node: node, state: (r) => string(v: int(v: r._time) + 1), passes: (r) => false)
            |> merged(other: points)
}

// The rows that the last run carried over, with a negative _age, so that they sort before this run's.
recallRows = (node) =>
    stored(fn: (r) => r._node == node, stop: run.recalled)
        |> duplicate(column: "_slot", as: "_age")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node", "_slot"])
        |> pivot(rowKey: ["_age", "_time"], columnKey: ["_column"], valueColumn: "_value")
        |> sort(columns: ["_age", "_time"], desc: true)
        |> unique(column: "_age")
        |> map(fn: (r) => ({r with _time: time(v: r._at), _age: int(v: r._age) - 1000000000}))

// Carries some columns of each group's last n rows over to the next run. A value is stored under the name of its type.
rememberRows = (tables=<-, node, n, columns) =>
    tables
        |> tail(n: n)
        |> numbered(column: "_place")
        |> map(fn: (r) => ({r with _slot: string(v: r._place), _at: int(v: r._time), _time: run.saved}))
        |> experimental.group(columns: ["_slot"], mode: "extend")
        |> experimental.unpivot()
        |> filter(fn: (r) => r._field == "_at" or r._field == "_deleted" or contains(value: r._field, set: columns))
        |> rename(columns: {_field: "_column"})
        |> map(
            fn: (r) =>
                ({r with _measurement: "tick2flux_state_v1",
                    _script: stateOwner,
                    _node: node,
                    _field:
                        if types.isType(v: r._value, type: "float") then
                            "float"
                        else if types.isType(v: r._value, type: "int") then
                            "int"
                        else if types.isType(v: r._value, type: "bool") then
                            "bool"
                        else
                            "string",
                }),
        )
        |> to(bucket: stateBucket)

// A group that a barrier has deleted starts afresh, so each of its lives gets a table.
livesApart = (tables=<-) =>
    tables
        |> fill(column: "_deleted", value: 0)
        |> duplicate(column: "_deleted", as: "_life")
        |> cumulativeSum(columns: ["_life"])
        |> filter(fn: (r) => r._deleted == 0)
        |> drop(columns: ["_deleted"])
        |> experimental.group(columns: ["_life"], mode: "extend")

// Goes through each table in order, and gives each row the _memory that `step` makes of it and of the one before.
// A recalled row's is what was saved.
scanned = (tables=<-, step) => {
    counted = tables |> numbered(column: "_row")
    traces =
        counted
            |> reduce(identity: {_memory: "", _trace: ""}, fn: (r, accumulator) => {
                next = if exists r._saved then r._saved else step(r: r, memory: accumulator._memory)

                return {_memory: next, _trace: accumulator._trace + next + "\n"}
            })

    return
        counted
            |> merged(other: traces)
            |> sort(columns: ["_row"])
            |> fill(column: "_trace", usePrevious: true)
            |> filter(fn: (r) => exists r._row)
            |> map(fn: (r) => ({r with _memory: strings.splitN(v: r._trace, t: "\n", i: r._row + 1)[r._row - 1]}))
            |> drop(columns: ["_row", "_trace"])
}

// These names, and all that earlier runs have had. A carried row may have some that no point of this run has.
lastingNames = (node, names) => {
    saved = recall(node: node) |> findColumn(fn: (key) => true, column: "_saved")
    earlier = if length(arr: saved) > 0 then strings.split(v: saved[0], t: "\n") else [""]

    return changedNames(names: names, add: earlier)
}

rememberNames = (node, names) =>
    array.from(rows: [{_time: now()}])
        |> debug.opaque()
        |> remember(node: node, state: (r) => strings.joinStr(arr: names |> array.concat(v: [""]), v: "\n"))
