// A column has one type, and a field of several measurements may have more. Its values are then packed as texts.
import "array"
import "experimental"
import "experimental/record"
import "internal/debug"
import "strings"
import "types"

// "\nint\n40" for the integer 40. No tag can hold a newline. What is packed already stays as it is.
// This and the next two call no other helper, since that would be slow for each row.
packed = (v) =>
    if not exists v then debug.null(type: "string")
    else if types.isType(v: v, type: "float") then "\nfloat\n" + string(v: v)
    else if types.isType(v: v, type: "int") then "\nint\n" + string(v: v)
    else if types.isType(v: v, type: "bool") then "\nbool\n" + string(v: v)
    else if types.isType(v: v, type: "uint") then "\nuint\n" + string(v: v)
    else if string(v: v) =~ /^\n(float|u?int|bool|string)\n/ then string(v: v)
    else "\nstring\n" + string(v: v)

packedType = (v) => strings.splitN(v: string(v: v), t: "\n", i: 3)[1]

// A row's value in its own type, packed or not. Reading by name keeps Flux from settling on one.
unpacked = (r, name) => {
    v = record.get(r: r, key: name, default: debug.null())
    parts = strings.splitN(v: if exists v then string(v: v) else "", t: "\n", i: 3)
    type = if length(arr: parts) == 3 and parts[0] == "" then parts[1] else ""

    return
        if type == "float" then record.get(r: {x: float(v: parts[2])}, key: "x", default: debug.null())
        else if type == "int" then record.get(r: {x: int(v: parts[2])}, key: "x", default: debug.null())
        else if type == "uint" then record.get(r: {x: uint(v: parts[2])}, key: "x", default: debug.null())
        else if type == "bool" then record.get(r: {x: parts[2] == "true"}, key: "x", default: debug.null())
        else if type == "string" then record.get(r: {x: parts[2]}, key: "x", default: debug.null())
        else v
}

// Kapacitor reduces a batch in the _type of its first value, and passes over the values of any other.
ofFirstType = (tables=<-) =>
    tables
        |> numbered(column: "_run", fn: (r) => exists r._type)
        |> map(fn: (r) => ({r with _column: if r._run == 1 then string(v: r._type) else debug.null(type: "string")}))
        |> fill(column: "_column", usePrevious: true)
        |> filter(fn: (r) => r._run < 0 or string(v: r._type) == r._column)
        |> drop(columns: ["_run", "_column"])

// As writeClashingPoints, where values may be packed. A field of a measurement can be stored in one type only.
// InfluxDB would fail the run for any other, so the task keeps to the most frequent.
writePackedPoints = (tables=<-, bucket, tags, fields, order=["_time"]) => {
    values =
        tables
            |> group(columns: tags |> array.concat(v: ["_measurement"]))
            |> sort(columns: order)
            |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
            |> experimental.unpivot()
            |> map(fn: (r) => ({r with _field: ownName(column: r._field), _value: packed(v: r._value)}))
            |> map(fn: (r) => ({r with _type: "${packedType(v: r._value)} ${r._measurement} ${r._field}"}))
    rarer =
        values
            |> keep(columns: ["_measurement", "_field", "_type", "_value"])
            |> group(columns: ["_measurement", "_field", "_type"])
            |> count()
            |> group(columns: ["_measurement", "_field"])
            |> sort(columns: ["_value", "_type"], desc: true)
            |> limit(n: 4, offset: 1)
            |> namesIn(column: "_type")

    return
        values
            |> filter(fn: (r) => length(arr: rarer) == 0 or not contains(value: r._type, set: rarer))
            |> drop(columns: ["_type"])
            |> map(fn: (r) => ({r with _value: unpacked(r: r, name: "_value")}))
            |> to(bucket: bucket)
}

areAllInts = (tables=<-, column) => {
    found =
        tables
            |> map(fn: (r) => ({r with _type: typeName(v: columnNamed(r: r, name: column))}))
            |> namesIn(column: "_type")

    return length(arr: found) == 1 and found[0] == "int"
}
