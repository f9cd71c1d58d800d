import "generate"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "jobs")
    |> pivot(rowKey: ["_time"], columnKey: ["host"], valueColumn: "_value")
    |> fill(column: "b", value: 0)
    |> sort(columns: ["_time"])
// ---
generate.from(start: -4m, stop: 0s, count: 4, fn: (n) => n * n)
// ---
load =
    from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")

join(tables: {low: load |> min(), high: load |> max()}, on: ["host"])
// ---
load =
    from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")

union(tables: [load |> first(), load |> last()])
    |> sort(columns: ["_time"])
