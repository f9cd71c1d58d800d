// What Kapacitor keeps in memory, kept in a bucket. docs/state.md describes the layout.
// A run stamps its state now(), which its own reads exclude. So the next run sees it, and a repeat of this one does not.
import "array"
import "experimental"
import "strings"
import "types"

storedState = (node) =>
    from(bucket: stateBucket)
        |> range(start: 0)
        |> filter(fn: (r) => r._measurement == "tick2flux_state_v1" and r._script == stateOwner and r._node == node)
        |> last()

// What the last run remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node) =>
    storedState(node: node)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -100y, columns: ["_time"])

// One of the parts of a remembered text.
savedPart = (text, index) => strings.split(v: text, t: ",")[index]

// Remembers the text that `state` gives for each group's last row, and renews it for a silent group. "" forgets it.
remember = (tables=<-, node, state) =>
    tables
        |> reduce(
            identity: {_value: "", _known: false},
            fn: (r, accumulator) =>
                ({_value: if exists r._saved then r._saved else state(r: r), _known: accumulator._known or exists r._saved}),
        )
        |> filter(fn: (r) => r._value != "" or r._known)
        |> map(fn: (r) => ({r with _time: now(), _measurement: "tick2flux_state_v1", _field: "string", _script: stateOwner, _node: node}))
        |> to(bucket: stateBucket)

// The rows that the last run carried over, with a negative _age, so that they sort before this run's.
recallRows = (node) =>
    storedState(node: node)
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
        |> map(fn: (r) => ({r with _slot: string(v: r._place), _at: int(v: r._time), _time: now()}))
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
scanned = (tables=<-, step) => {
    counted = tables |> numbered(column: "_row")
    traces =
        counted
            |> reduce(
                identity: {_memory: "", _trace: ""},
                fn: (r, accumulator) => {
                    next = step(r: r, memory: accumulator._memory)

                    return {_memory: next, _trace: accumulator._trace + next + "\n"}
                },
            )

    return
        counted
            |> merged(other: traces)
            |> sort(columns: ["_row"])
            |> fill(column: "_trace", usePrevious: true)
            |> filter(fn: (r) => exists r._row)
            |> map(fn: (r) => ({r with _memory: strings.splitN(v: r._trace, t: "\n", i: r._row + 1)[r._row - 1]}))
            |> drop(columns: ["_row", "_trace"])
}

// These names, and all that earlier runs have had. A carried row may have fields and tags that no point of this run has.
lastingNames = (node, names) => {
    saved = recall(node: node) |> findColumn(fn: (key) => true, column: "_saved")

    return changedNames(names: names, add: if length(arr: saved) > 0 then strings.split(v: saved[0], t: "\n") else [""])
}

rememberNames = (node, names) =>
    array.from(rows: [{_saved: strings.joinStr(arr: names |> array.concat(v: [""]), v: "\n")}]) |> remember(node: node, state: (r) => "")
