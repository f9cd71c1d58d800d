import "interpolate"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 2m, fn: mean)
    |> filter(fn: (r) => not exists r._value)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 2m, fn: last)
    |> fill(usePrevious: true)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> interpolate.linear(every: 1m)
