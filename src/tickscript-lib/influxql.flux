// Where InfluxQL and Flux part ways.
import "experimental"
import "internal/debug"
import "interpolate"
import "math"
import "types"

// A row for each value of a point's fields.
asValues = (tables=<-) => tables |> experimental.unpivot() |> sort(columns: ["_time"])

// Every number that a query returns reaches Kapacitor as a float.
numbersAsFloats = (tables=<-) =>
    tables
        |> filter(fn: (r) => types.isNumeric(v: r._value))
        |> toFloat()
        |> merged(other: tables |> filter(fn: (r) => not types.isNumeric(v: r._value)))

quotient = (x, y) => if y == 0.0 then 0.0 else x / y

unlessNaN = (v) => if exists v and not math.isNaN(f: v) then v else debug.null(type: "float")

// The start of the interval of GROUP BY time() that a time is in.
intervalStart = (t, every, offset=0s) => time(v: int(v: t) - (int(v: t) - int(v: offset)) % int(v: every))

// fill(linear)
interpolated = (tables=<-, every) =>
    tables
        |> toFloat()
        |> drop(columns: ["_start", "_stop"])
        |> sort(columns: ["_time"])
        |> interpolate.linear(every: every)

// The whole units of time since the row before.
elapsedValues = (tables=<-, unit) =>
    tables
        |> map(fn: (r) => ({r with _value: int(v: r._time)}))
        |> difference()
        |> map(fn: (r) => ({r with _value: r._value / int(v: unit)}))

// integral()
areaUnder = (tables=<-, unit) =>
    tables
        |> reduce(
            identity: {_value: 0.0, _at: 0, _base: 0.0},
            fn: (r, accumulator) => {
                at = int(v: r._time)
                width = if accumulator._at == 0 then 0.0 else float(v: at - accumulator._at) / float(v: int(v: unit))
                area = 0.5 * (float(v: r._value) + accumulator._base) * width

                return {_value: accumulator._value + area, _at: at, _base: float(v: r._value)}
            },
        )

// integral() with GROUP BY time(). A line that leaves an interval is cut at its end, and the rest goes to the later
// point's. For integers, InfluxQL takes the earlier point's value for the later one's in that rest.
areasByInterval = (tables=<-, unit, every, offset=0s) => {
    startOf = (t) => intervalStart(t: t, every: every, offset: offset)
    lines =
        tables
            |> map(fn: (r) => ({r with _change: float(v: r._value), _gap: int(v: r._time)}))
            |> difference(columns: ["_change", "_gap"], keepFirst: true)
            |> fill(column: "_change", value: 0.0)
            |> fill(column: "_gap", value: 0)
            |> sort(columns: ["_time"], desc: true)
            |> numbered(column: "_fromEnd")
            |> map(
                fn: (r) => {
                    at = int(v: r._time)
                    began = startOf(t: time(v: at - r._gap))
                    end = int(v: began) + int(v: every)
                    rest = if at > end then at - end else 0
                    before = float(v: r._value) - r._change
                    edge =
                        if rest == 0 then float(v: r._value)
                        else before + r._change * float(v: r._gap - rest) / float(v: r._gap)
                    after = if types.isType(v: r._value, type: "int") then before else float(v: r._value)

                    return {r with _began: began,
                        _sum: 0.5 * (before + edge) * float(v: r._gap - rest) / float(v: int(v: unit)),
                        _tracked: 0.5 * (edge + after) * float(v: rest) / float(v: int(v: unit)),
                    }
                },
            )
    rests = lines |> filter(fn: (r) => r._fromEnd > 1 or r._time != startOf(t: r._time))

    return
        lines
            |> filter(fn: (r) => r._gap > 0)
            |> map(fn: (r) => ({r with _time: r._began, _value: r._sum}))
            |> merged(other: rests |> map(fn: (r) => ({r with _time: startOf(t: r._time), _value: r._tracked})))
            |> experimental.group(columns: ["_time"], mode: "extend")
            |> sum()
            |> group(columns: ["_time", "_value"], mode: "except")
            |> sort(columns: ["_time"])
}

// The result of a queryFlux, with none of Flux's own columns but _time.
asBatches = (tables=<-) =>
    tables
        |> debug.opaque()
        |> drop(columns: ["_start", "_stop"])
        |> fill(column: "_time", value: now())
        |> map(fn: (r) => ({r with _name: orEmpty(v: r._measurement)}))
        |> experimental.group(columns: ["_name"], mode: "extend")
        |> drop(columns: ["_measurement"])
        |> rename(fn: (column) =>
            if column == "_field" then "field" else if column == "_value" then "_value (field)" else column,
        )

// As intervalStart, by the clocks of a zone.
localIntervalStart = (t, every, zone, offset=0s) => {
    base = int(v: t) - int(v: offset)
    ahead = zoneOffset(t: time(v: base), zone: zone) * 1000000000
    start = int(v: t) - (base + ahead) % int(v: every)

    return time(v: start + ahead - zoneOffset(t: time(v: start), zone: zone) * 1000000000)
}

// The offset that puts intervals where a zone's clocks have them at a time.
localOffset = (t, every, zone, offset=0s) => {
    rest = (int(v: offset) - zoneOffset(t: t, zone: zone) * 1000000000) % int(v: every)

    return duration(v: if rest < 0 then rest + int(v: every) else rest)
}

laterOf = (a, b) => if a > b then a else b

earlierOf = (a, b) => if a < b then a else b

// A text for a row's group, which sorts as InfluxQL sorts groups.
groupName = (r, measurement, tags) =>
    measurement + eachName(names: tags, fn: (_key) => "\n${orEmpty(v: columnNamed(r: r, name: _key))}")

// SLIMIT and SOFFSET: some of the names in _group, for each measurement.
someGroups = (tables=<-, n, offset) =>
    tables
        |> keep(columns: ["_measurement", "_group"])
        |> unique(column: "_group")
        |> sort(columns: ["_group"])
        |> limit(n: n, offset: offset)
        |> namesIn(column: "_group")
