import "internal/debug"

// A null text in a group key stays null.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with band: if r._value > 50.0 then "high" else debug.null(type: "string")}))
    |> group(columns: ["band"])
    |> max()
    |> map(fn: (r) => ({r with has: exists r.band}))
    |> keep(columns: ["has", "_value"])
    |> sort(columns: ["_value"])
// ---
import "internal/debug"

// But sort makes it empty.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with band: if r._value > 50.0 then "high" else debug.null(type: "string")}))
    |> group(columns: ["band"])
    |> sort(columns: ["_time"])
    |> map(fn: (r) => ({r with has: exists r.band}))
    |> keep(columns: ["has", "_value"])
    |> sort(columns: ["_value"])
// ---
import "internal/debug"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with band: if r._value > 50.0 then "high" else debug.null(type: "string")}))
    |> group(columns: ["band"])
    |> top(n: 1)
    |> map(fn: (r) => ({r with has: exists r.band}))
    |> keep(columns: ["has", "_value"])
    |> sort(columns: ["_value"])
