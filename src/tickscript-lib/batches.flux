// Windows and batches: a table for each batch.
import "array"
import "experimental"
import "internal/debug"
import "math"
import "types"

// The start of the interval that a time is in. Go counts intervals from the year 1, which `phase` makes up for.
truncatedTime = (t, every, phase=0) => time(v: int(v: t) - (int(v: t) + phase) % int(v: every))

// Each row once for each value, which it has as text in _copy.
copied = (tables=<-, values) => {
    copy = (x) => tables |> set(key: "_copy", value: string(v: x)) |> debug.opaque()

    return
        if length(arr: values) > 1 then union(tables: values |> array.map(fn: (x) => copy(x: x)))
        else if length(arr: values) == 1 then copy(x: values[0])
        else tables |> filter(fn: (r) => false) |> debug.opaque()
}

// Each row once for each window that it is in. Kapacitor sends only those with a point in their last `every`.
windows = (tables=<-, period, every=run.every, ticks=ticksOf()) => {
    rowsAt = (tick) => tables |> filter(fn: (r) => r._time < tick and int(v: tick) - int(v: r._time) <= int(v: period))

    return
        eachTick(fn: rowsAt, ticks: ticks)
            |> sort(columns: ["_time"], desc: true)
            |> map(fn: (r) => ({r with _fresh: if int(v: r._tick) - int(v: r._time) > int(v: every) then 0 else 1}))
            |> cumulativeSum(columns: ["_fresh"])
            |> filter(fn: (r) => r._fresh > 0)
            |> sort(columns: ["_time"])
}

// A row that stands for each table, and outlives the table's points.
headsOf = (tables=<-) => tables |> limit(n: 1) |> reduce(identity: {_head: 1}, fn: (r, accumulator) => ({_head: 1}))

// Keeps the tables that have a head.
onlyHeaded = (tables=<-, heads) =>
    tables
        |> merged(other: heads)
        |> fill(column: "_head", value: 0)
        |> sort(columns: ["_time"])
        |> cumulativeSum(columns: ["_head"])
        |> filter(fn: (r) => r._head > 0 and exists r._time)
        |> drop(columns: ["_head"])

// Gives every row a column of its table's summary, which is one row without a time.
withSummary = (tables=<-, summary, column) =>
    tables
        |> merged(other: summary)
        |> sort(columns: ["_time"])
        |> fill(column: column, usePrevious: true)
        |> filter(fn: (r) => exists r._time)

// Gives every row the time of its table's last one, as _end.
withEnd = (tables=<-) =>
    tables
        |> withSummary(
            summary:
                tables |> reduce(identity: {_end: time(v: 0)}, fn: (r, accumulator) =>
                    ({_end: if r._time > accumulator._end then r._time else accumulator._end})),
            column: "_end",
        )

// Numbers the rows that share a time, in _nth: -1 for the first, then 1, 2 and so on.
withTurns = (tables=<-) =>
    tables
        |> map(fn: (r) => ({r with _gap: int(v: r._time)}))
        |> difference(columns: ["_gap"], keepFirst: true)
        |> numbered(column: "_nth", fn: (r) => r._gap == 0)

// The row at a percentile, ranked as InfluxQL ranks it.
atPercentile = (tables=<-, column, percent) =>
    tables
        |> sort(columns: [column, "_time"])
        |> numbered(column: "_place")
        |> sort(columns: ["_place"], desc: true)
        |> numbered(column: "_fromEnd")
        |> filter(fn: (r) =>
            float(v: r._place) == math.floor(x: float(v: r._place + r._fromEnd - 1) * percent / 100.0 + 0.5),
        )

// A row with the most frequent _value. Ties go as in InfluxQL: to true, or to the equal values that began first.
mostFrequent = (tables=<-) => {
    ranked = tables |> sort(columns: ["_value", "_time"])
    summary =
        ranked
            |> reduce(
                identity: {_mode: "", _most: 0, _mostAt: 0, _run: 0, _runOf: "", _runAt: 0},
                fn: (r, accumulator) => {
                    a = accumulator
                    value = "=" + string(v: r._value)
                    at = int(v: r._time)
                    goesOn = a._run > 0 and value == a._runOf
                    run = if goesOn then a._run + 1 else 1
                    wins = run > a._most or run == a._most and a._runAt <= a._mostAt
                    isBoolean = types.isType(v: r._value, type: "bool")
                    leads = a._run == 0 or (if isBoolean then run >= a._most else goesOn and wins)

                    return {
                        _mode: if leads then value else a._mode,
                        _most: if leads then run else a._most,
                        _mostAt: if leads then at else a._mostAt,
                        _run: run,
                        _runOf: value,
                        _runAt: if goesOn then a._runAt else at,
                    }
                },
            )

    return
        ranked
            |> withSummary(summary: summary, column: "_mode")
            |> filter(fn: (r) => "=" + string(v: r._value) == r._mode)
            |> limit(n: 1)
}

// Drops what came before a barrier deleted the table's group, and the rows that mark such deletions.
sinceDeletion = (tables=<-) =>
    tables
        |> fill(column: "_deleted", value: 0)
        |> sort(columns: ["_time", "_deleted"], desc: true)
        |> cumulativeSum(columns: ["_deleted"])
        |> filter(fn: (r) => r._deleted == 0)
        |> drop(columns: ["_deleted"])

// Gives every row the _name of its table's first, as part of the key.
withFirstName = (tables=<-) =>
    tables
        |> numbered(column: "_run")
        |> map(fn: (r) => ({r with _name: if r._run == 1 then r._name else debug.null(type: "string")}))
        |> fill(column: "_name", usePrevious: true)
        |> experimental.group(columns: ["_name"], mode: "extend")

// Gives every row _data: the text that fn makes of each row of its table, with commas between.
withAllValues = (tables=<-, fn) =>
    tables
        |> withSummary(
            summary:
                tables |> reduce(identity: {_data: ""}, fn: (r, accumulator) =>
                    ({_data: accumulator._data + (if accumulator._data == "" then "" else ",") + fn(r: r)})),
            column: "_data",
        )

// Flux's holtWinters, for the tables that have enough rows for it.
forecast = (tables=<-, n, seasonality, interval, withFit) =>
    tables
        |> withSummary(
            summary:
                tables |> reduce(identity: {_count: 0}, fn: (r, accumulator) => ({_count: accumulator._count + 1})),
            column: "_count",
        )
        |> filter(fn: (r) => r._count >= 2 and r._count >= seasonality)
        |> holtWinters(n: n, seasonality: seasonality, interval: interval, withFit: withFit)
