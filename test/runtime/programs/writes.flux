import "array"

array.from(rows: [{_time: 2026-01-05T00:00:00Z, _measurement: "m", _field: "f", _value: 1}])
    |> to(bucket: "data")
    |> yield()
// ---
array.from(rows: [{_time: 2026-01-05T00:00:00Z, _measurement: "m", _field: "f", _value: 2}])
    |> to(bucket: "data")
    |> yield()
// ---
// Fails: the field is an integer.
array.from(rows: [{_time: 2026-01-05T00:00:00Z, _measurement: "m", _field: "f", _value: 2.5}])
    |> to(bucket: "data")
    |> yield()
// ---
from(bucket: "data")
    |> range(start: -1h)
    |> filter(fn: (r) => r._measurement == "m")
