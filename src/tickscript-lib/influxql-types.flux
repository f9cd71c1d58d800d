// What InfluxQL does with each type of field.
import "array"
import "internal/debug"
import "math"
import "strings"
import "types"

typeName = (v) =>
    if types.isType(v: v, type: "int") then "int"
    else if types.isType(v: v, type: "string") then "string"
    else if types.isType(v: v, type: "bool") then "bool"
    else if types.isType(v: v, type: "uint") then "uint"
    else "float"

// One value of each field of each measurement. Straight after a read, storage finds it.
lastByField = (tables=<-) => tables |> group(columns: ["_measurement", "_field"]) |> last()

// A text such as "float usage" for each type that a field has.
fieldTypes = (tables=<-) =>
    tables |> map(fn: (r) => ({r with _type: typeName(v: r._value) + " " + r._field})) |> namesIn(column: "_type")

// Of the types that a field was `found` to have, the one that InfluxQL takes.
queriedType = (found, field) =>
    if isAmong(name: "float " + field, names: found) then "float"
    else if isAmong(name: "int " + field, names: found) then "int"
    else if isAmong(name: "uint " + field, names: found) then "uint"
    else if isAmong(name: "string " + field, names: found) then "string"
    else if isAmong(name: "bool " + field, names: found) then "bool"
    else "float"

isOutranked = (found, typed) => {
    parts = strings.splitN(v: typed, t: " ", i: 2)

    return parts[0] != queriedType(found: found, field: parts[1])
}

// A query gives a field one type in all its measurements. It converts the other numbers, and leaves out the rest.
ofQueriedTypes = (tables=<-, found) => {
    wanted = (type) => tables |> filter(fn: (r) => queriedType(found: found, field: r._field) == type)
    numbers = (type) => wanted(type: type) |> filter(fn: (r) => types.isNumeric(v: r._value))
    only = (type) => wanted(type: type) |> filter(fn: (r) => typeName(v: r._value) == type)

    return
        if length(arr: found |> array.filter(fn: (x) => isOutranked(found: found, typed: x))) == 0 then
            tables |> debug.opaque()
        else
            numbers(type: "float")
                |> toFloat()
                |> merged(other: numbers(type: "int") |> toInt())
                |> merged(other: only(type: "uint"))
                |> merged(other: only(type: "string"))
                |> merged(other: only(type: "bool"))
}

booleanFields = (tables=<-) => tables |> filter(fn: (r) => types.isType(v: r._value, type: "bool")) |> fieldKeysOf()

// Flux's min and max take no booleans. These two stand before and after them.
booleansAsNumbers = (tables=<-, booleans) =>
    if length(arr: booleans) == 0 then tables |> debug.opaque() else tables |> toFloat() |> debug.opaque()

floatsOrBooleans = (tables=<-, booleans) =>
    if length(arr: booleans) == 0 then tables |> toFloat() |> debug.opaque()
    else
        tables
            |> filter(fn: (r) => contains(value: r._field, set: booleans))
            |> map(fn: (r) => ({r with _value: float(v: r._value) == 1.0}))
            |> merged(other: tables |> filter(fn: (r) => not contains(value: r._field, set: booleans)) |> toFloat())

// What fill(value) gives a field of a type.
fillerFor = (type, value) =>
    columnNamed(r: {float: value, int: int(v: value), uint: uint(v: value), bool: false, string: ""}, name: type)

// The same, once numbers have become floats.
queriedFiller = (type, value) => {
    whole = math.trunc(x: value)

    return columnNamed(r: {float: value, int: whole, uint: whole, bool: false, string: ""}, name: type)
}

// fill(value). A null cell has its column's type.
filledWith = (tables=<-, value) =>
    tables
        |> map(fn: (r) => ({r with
            _value: if exists r._value then r._value else fillerFor(type: typeName(v: r._value), value: value),
        }))

// fill(linear) keeps integers whole, and leaves texts and booleans alone.
interpolatedByType = (tables=<-, every) => {
    only = (pattern) => tables |> filter(fn: (r) => typeName(v: r._value) =~ pattern)

    return
        only(pattern: /float/)
            |> interpolated(every: every)
            |> merged(other: only(pattern: /int/) |> interpolated(every: every) |> toInt())
            |> merged(other: only(pattern: /string|bool/))
}

wholeRemainder = (x, y) => if y == 0 then 0 else x % y

wholeMagnitude = (x) => if x < 0 then -x else x
