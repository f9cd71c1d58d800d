import "array"

// A function that reads no column gives no rows.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({one: 1}))
// ---
// Logic on missing columns gives a column of nulls.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with either: r.this or r.that}))
// ---
// A row function may read another stream.
limits = array.from(rows: [{most: 60.0}])

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> filter(fn: (r) => r._value > (findRecord(tables: limits, fn: (key) => true, idx: 0)).most)
// ---
// A row at the end of the range falls in a window outside it.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 5m, fn: max)
    |> window(every: 5m)
// ---
// A table whose rows are all skipped is dropped.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> limit(n: 1, offset: 4)
// ---
// One table is one row short.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> movingAverage(n: 4)
// ---
// No NaN equals another.
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 1m, fn: stddev, createEmpty: false)
    |> distinct()
