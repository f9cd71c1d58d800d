// A column has one type, and a field of several measurements may have more. Its values are then packed as texts.
import "array"
import "experimental"
import "internal/debug"
import "strings"

// "\nint\n40" for the integer 40. No tag can hold a newline. What is packed already stays as it is.
packed = (v) =>
    if not exists v then debug.null(type: "string")
    else if packedType(v: v) != "" then string(v: v)
    else "\n" + typeName(v: v) + "\n" + string(v: v)

// "" for a value that is not packed.
packedType = (v) => {
    text = orEmpty(v: v)

    return if text =~ /^\n(float|u?int|bool|string)\n/ then strings.splitN(v: text, t: "\n", i: 3)[1] else ""
}

// A row's value in its own type. Reading by name keeps Flux from settling on one.
unpacked = (r, name) => {
    type = packedType(v: columnNamed(r: r, name: name))
    text = strings.trimPrefix(v: orEmpty(v: columnNamed(r: r, name: name)), prefix: "\n" + type + "\n")

    return
        if type == "float" then columnNamed(r: {x: float(v: text)}, name: "x")
        else if type == "int" then columnNamed(r: {x: int(v: text)}, name: "x")
        else if type == "uint" then columnNamed(r: {x: uint(v: text)}, name: "x")
        else if type == "bool" then columnNamed(r: {x: text == "true"}, name: "x")
        else if type == "string" then columnNamed(r: {x: text}, name: "x")
        else columnNamed(r: r, name: name)
}

// Kapacitor reduces a batch in the _type of its first value, and passes over the values of any other.
ofFirstType = (tables=<-) =>
    tables
        |> numbered(column: "_run", fn: (r) => exists r._type)
        |> map(fn: (r) => ({r with _column: if r._run == 1 then string(v: r._type) else debug.null(type: "string")}))
        |> fill(column: "_column", usePrevious: true)
        |> filter(fn: (r) => r._run < 0 or string(v: r._type) == r._column)
        |> drop(columns: ["_run", "_column"])

// As writeClashingPoints, where values may be packed.
writePackedPoints = (tables=<-, bucket, tags, fields, order=["_time"]) =>
    tables
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> sort(columns: order)
        |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
        |> experimental.unpivot()
        |> map(fn: (r) => ({r with _field: ownName(column: r._field), _value: unpacked(r: r, name: "_value")}))
        |> to(bucket: bucket)

areAllInts = (tables=<-, column) => {
    found =
        tables
            |> map(fn: (r) => ({r with _type: typeName(v: columnNamed(r: r, name: column))}))
            |> namesIn(column: "_type")

    return length(arr: found) == 1 and found[0] == "int"
}
