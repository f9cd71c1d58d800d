from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with band: if r._value > 90.0 then "high" else if r._value > 50.0 then "middle" else "low"}))
// ---
tally = (tables=<-, column) =>
    tables
        |> reduce(
            identity: {n: 0, sum: 0.0},
            fn: (r, accumulator) => ({n: accumulator.n + 1, sum: accumulator.sum + r._value}),
        )

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 5m, fn: tally, createEmpty: false)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> median()
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> quantile(q: 0.7, compression: 2.0)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> timeWeightedAvg(unit: 1m)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> histogram(bins: linearBins(start: 0.0, width: 25.0, count: 4))
    |> histogramQuantile(quantile: 0.4)
