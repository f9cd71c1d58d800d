import "contrib/tomhollingworth/events"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> events.duration(unit: 1s)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> events.duration(unit: 1m, stop: 2026-01-05T01:00:00Z)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> elapsed(unit: 10s)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> stateDuration(fn: (r) => r._value > 50.0, unit: 1m)
    |> stateCount(fn: (r) => r._value > 50.0)
