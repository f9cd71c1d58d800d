// Between InfluxDB's series and Kapacitor's points.
import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "math"
import "regexp"
import "strings"
import "types"

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Drops a column of the key where it is null. That is another key than the group's state has, and sort makes it "".
withoutNullTag = (tables=<-, tag) =>
    tables
        |> filter(fn: (r) => exists columnNamed(r: r, name: tag))
        |> merged(other: tables |> filter(fn: (r) => not exists columnNamed(r: r, name: tag)) |> drop(columns: [tag]))

// Counts the rows in a row for which fn holds, and gives the others -1. stateCount alone could add a second column.
numbered = (tables=<-, column, fn=(r) => true) =>
    tables |> drop(columns: [column]) |> stateCount(fn: fn, column: column)

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-, mayClash=true) =>
    (if not mayClash then tables
    else tables |> filter(fn: (r) => r._field == "_value" or record.get(r: r, key: r._field, default: "") == ""))
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")

// The same for long series. Asking the first row of each whether its field is hidden spares asking all the others.
asManyPoints = (tables=<-) => {
    hidden =
        tables
            |> first()
            |> filter(fn: (r) => r._field != "_value" and record.get(r: r, key: r._field, default: "") != "")
            |> findColumn(fn: (key) => true, column: "_field")

    return tables |> asPoints(mayClash: length(arr: hidden) > 0)
}

// A row for each point of one field, with its value under this name.
asField = (tables=<-, name) =>
    tables |> drop(columns: ["_start", "_stop", "_measurement", "_field"]) |> rename(columns: {_value: name})

// The distinct texts in a column, sorted.
namesIn = (tables=<-, column) =>
    tables
        |> keep(columns: [column])
        |> group()
        |> distinct(column: column)
        |> sort()
        |> findColumn(fn: (key) => true, column: "_value")

// The tags of these series, sorted.
tagKeysOf = (tables=<-) =>
    tables
        |> keys(column: "_key")
        |> keep(columns: ["_key"])
        |> filter(fn: (r) => r._key !~ /^_(start|stop|measurement|field|name|nobody|tick)$/)
        |> namesIn(column: "_key")

// A sorted list of names with some added and some taken out.
changedNames = (names, add=[], remove=[]) =>
    array.from(rows: names |> array.concat(v: add) |> array.concat(v: [""]) |> array.map(fn: (x) => ({name: x})))
        |> filter(fn: (r) => r.name != "" and not contains(value: r.name, set: remove |> array.concat(v: [""])))
        |> namesIn(column: "name")

// Whether a name is in a list, which may be empty.
isAmong = (name, names) => length(arr: names) > 0 and contains(value: name, set: names)

namesExcept = (names, except) => names |> array.filter(fn: (x) => not isAmong(name: x, names: except))

// The type of the _value column, or "" if there is no value.
typeOfValues = (tables=<-) => {
    found =
        tables
            |> limit(n: 1)
            |> map(
                fn: (r) =>
                    ({r with _type:
                            if types.isType(v: r._value, type: "float") then "float"
                            else if types.isType(v: r._value, type: "int") then "int"
                            else if types.isType(v: r._value, type: "bool") then "bool"
                            else "string",
                    }),
            )
            |> findColumn(fn: (key) => true, column: "_type")

    return if length(arr: found) > 0 then found[0] else ""
}

// InfluxDB refuses a point with NaN or an infinity.
isFinite = (v) => not exists v or not (math.isNaN(f: float(v: v)) or math.isInf(f: float(v: v), sign: 0))

// Writes the named tags and fields of each row. A row may lack some of them.
writePoints = (tables=<-, bucket, tags, fields, order=["_time"]) =>
    tables
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> sort(columns: order)
        |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
        |> experimental.to(bucket: bucket)

// The tags of the series that are read, sorted. Storage finds them with no table for each series.
tagsRead = (tables=<-) =>
    tables
        |> group(columns: ["_measurement", "_field"])
        |> last()
        |> columns()
        |> filter(fn: (r) => r._value !~ /^_(start|stop|time|value|measurement|field|name|nobody)$/)
        |> namesIn(column: "_value")

// The fields of these series, sorted.
fieldKeysOf = (tables=<-) => tables |> namesIn(column: "_field")

// The columns that each field's series have. Straight after a read, storage does this with no table for each series.
columnsByField = (tables=<-) =>
    tables |> group(columns: ["_measurement", "_field"]) |> last() |> columns(column: "_key")

// The tags and the fields among those, sorted, and whether they share a name.
keysOf = (tables=<-) => {
    names =
        tables
            |> group()
            |> map(fn: (r) => ({_key: if r._key == "_field" then "_field " + r._field else r._key}))
            |> namesIn(column: "_key")
    fields =
        names
            |> array.filter(fn: (x) => x =~ /^_field /)
            |> array.map(fn: (x) => strings.trimPrefix(v: x, prefix: "_field "))

    return {
        tags: names |> array.filter(fn: (x) => x !~ /^_(field |(start|stop|time|value|measurement|name|nobody)$)/),
        fields: fields,
        clash: length(arr: fields |> array.filter(fn: (x) => contains(value: x, set: names))) > 0,
    }
}

// The columns that are not Flux's own, nor among these.
otherColumns = (tables=<-, except) =>
    changedNames(
        names: tables |> columns() |> filter(fn: (r) => r._value !~ /^_/) |> namesIn(column: "_value"),
        remove: except,
    )

// Those of the names that the row has a value for. Outside a string, array.filter would fail on the row's nulls.
namesPresent = (r, names) => names |> array.filter(fn: (x) => "${exists columnNamed(r: r, name: x)}" == "true")

// As writePoints, where a field has the name of a tag and so stands in a column "NAME (field)".
writeClashingPoints = (tables=<-, bucket, tags, fields, order=["_time"]) =>
    tables
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> sort(columns: order)
        |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
        |> experimental.unpivot()
        |> map(fn: (r) => ({r with _field: strings.trimSuffix(v: r._field, suffix: " (field)")}))
        |> to(bucket: bucket)

// A row for each value of these fields, under its name with a prefix.
prefixedValues = (tables=<-, prefix, key, fields) =>
    tables
        |> group(columns: key)
        |> keep(columns: fields |> array.concat(v: key) |> array.concat(v: ["_time"]))
        |> withPrefix(prefix: prefix, except: key |> array.concat(v: ["_time"]))
        |> experimental.unpivot()

withPrefix = (tables=<-, prefix, except) =>
    tables |> rename(fn: (column) => if contains(value: column, set: except) then column else prefix + column)

sideBySide = (tables=<-) => tables |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")

// Each row once with each row of the other stream that has its _match. They have no other column in common.
pairedWith = (tables=<-, other) => join(tables: {a: tables |> group(), b: other |> group()}, on: ["_match"]) |> group()

// Gives every row the _pattern of its table's first row among those with the lowest _side.
withFirstPattern = (tables=<-) =>
    tables
        |> drop(columns: ["_side", "_pattern"])
        |> withSummary(
            summary:
                tables |> reduce(identity: {_side: math.maxint, _pattern: ""}, fn: (r, accumulator) =>
                    if r._side < accumulator._side then {_side: r._side, _pattern: r._pattern} else accumulator),
            column: "_pattern",
        )

// For joined rows that lack one input: a value under its prefix, `missing`, for each field under `present`.
// A Flux column has one type, so where the missing input has such a field too, the value takes the present one's type.
fillerValues = (tables=<-, present, missing, itsFields, value) => {
    values =
        tables
            |> experimental.unpivot()
            |> filter(fn: (r) => strings.hasPrefix(v: r._field, prefix: present) and r._field != present + "_name")
            |> map(fn: (r) => ({r with _field: missing + strings.trimPrefix(v: r._field, prefix: present)}))
    isShared = (r) =>
        contains(value: strings.trimPrefix(v: r._field, prefix: missing), set: itsFields |> array.concat(v: [""]))
    shared = (type) => values |> filter(fn: (r) => isShared(r: r) and types.isType(v: r._value, type: "${type}"))
    packedOnes = shared(type: "string") |> filter(fn: (r) => string(v: r._value) =~ /^\n/)

    return
        values
            |> filter(fn: (r) => not isShared(r: r))
            |> map(fn: (r) => ({r with _value: value}))
            |> merged(other: shared(type: "int") |> map(fn: (r) => ({r with _value: int(v: value)})))
            |> merged(other: shared(type: "float") |> map(fn: (r) => ({r with _value: float(v: value)})))
            |> merged(other: packedOnes |> map(fn: (r) => ({r with _value: packed(v: value)})))
}

// A field whose name begins with _ could be taken for one of the task's own columns, so it stands in "NAME (field)".
columnFor = (x) => if x =~ /^_/ then x + " (field)" else x

ownName = (column) => strings.trimSuffix(v: column, suffix: " (field)")

anyApart = (names) => length(arr: names |> array.filter(fn: (x) => x =~ / \(field\)$/)) > 0

fieldsApart = (tables=<-, columns) =>
    if not anyApart(names: columns) then tables |> debug.opaque()
    else tables |> map(fn: (r) => ({r with _field: columnFor(x: r._field)})) |> debug.opaque()

// As writePoints, where only the data can tell the fields.
writeEveryField = (tables=<-, bucket, tags, fields, order=["_time"]) => {
    points =
        tables
            |> group(columns: tags |> array.concat(v: ["_measurement"]))
            |> sort(columns: order)
            |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
    named = if anyApart(names: fields) then points |> rename(fn: ownName) else points

    return named |> experimental.to(bucket: bucket)
}
