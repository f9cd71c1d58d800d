import "array"

// Fails: floats and integers meet in one column.
from(bucket: "data")
    |> range(start: -10m)
    |> group()
// ---
// Fails: there is no such column.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> mean(column: "missing")
// ---
// Fails: the text is no number.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with n: int(v: r.host)}))
// ---
// Fails: the read has no range.
from(bucket: "data")
// ---
// Fails: an integer is divided by zero.
array.from(rows: [{n: 0}])
    |> map(fn: (r) => ({n: 1 / r.n}))
