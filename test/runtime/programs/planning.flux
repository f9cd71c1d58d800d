import "array"
import "date"
import "dict"
import "experimental"
import "generate"
import "timezone"

load = (start, stop=now()) => from(bucket: "data") |> range(start, stop) |> filter(fn: (r) => r._field == "load")

union(tables: array.map(arr: [-10m, -8m, -6m], fn: (x) => load(start: x) |> count()))
// ---
load = (stop) =>
    from(bucket: "data") |> range(start: date.sub(d: 3m, from: stop), stop: stop) |> filter(fn: (r) => r._field == "load")
ends =
    generate.from(count: 4, fn: (n) => n, start: -8m, stop: 0s)
        |> findColumn(fn: (key) => true, column: "_time")

union(tables: ends |> array.filter(fn: (x) => x > date.sub(d: 7m, from: now())) |> array.map(fn: (x) => load(stop: x) |> mean()))
// ---
none = from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == "absent")
found = none |> findRecord(fn: (key) => true, idx: 0)
values = none |> findColumn(fn: (key) => true, column: "_value")

array.from(
    rows: [
        {
            has: exists found._value,
            since: if exists found._value then int(v: found._value) else -1,
            size: length(arr: values),
            first: array.concat(arr: values, v: [7])[0],
            mapped: length(arr: array.map(arr: values, fn: (x) => x + 1)),
            kept: length(arr: array.filter(arr: values, fn: (x) => x > 1)),
            among: contains(value: 7, set: values),
        },
    ],
)
// ---
read = (field) => from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == field)
either = (tables=<-, all) => if all then tables else tables |> last()
step = (all) => if all then (tables=<-) => tables else (tables=<-) => tables |> first()

union(tables: [read(field: "load") |> either(all: false), read(field: "jobs") |> step(all: false)()])
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> aggregateWindow(every: 1m, period: 3m, offset: 20s, fn: mean, createEmpty: false)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> window(every: 2m, period: 3m, offset: -1m)
    |> count()
// ---
from(bucket: "data")
    |> range(start: -2d)
    |> filter(fn: (r) => r._field == "jobs")
    |> aggregateWindow(every: 1d, fn: sum, location: timezone.location(name: "America/New_York"), timeSrc: "_start")
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "jobs")
    |> window(every: 1h, offset: 4m, location: timezone.fixed(offset: 90m))
    |> sum()
// ---
levels = dict.fromList(pairs: array.map(arr: ["a", "b"], fn: (x) => ({key: x, value: x + "!"})))
hot = from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == "load" and r._value > 90.0)
hosts = hot |> group() |> distinct(column: "host") |> findColumn(fn: (key) => true, column: "_value")

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._measurement == "cpu" and contains(value: r.host, set: hosts))
    |> last()
    |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
    |> map(fn: (r) => ({r with label: dict.get(dict: levels, key: r.host, default: "")}))
    |> experimental.unpivot()
// ---
// Fails: a union needs two streams.
union(tables: array.map(arr: [-10m], fn: (x) => from(bucket: "data") |> range(start: x)))
// ---
empty = from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == "load") |> limit(n: 0)

array.from(rows: [{size: length(arr: empty |> findColumn(fn: (key) => true, column: "_value"))}])
// ---
// Fails: findRecord finds a table that has no rows.
empty = from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == "load") |> limit(n: 0)
found = empty |> findRecord(fn: (key) => true, idx: 0)

array.from(rows: [{has: exists found._value}])
// ---
empty = array.from(rows: [{_value: 1}]) |> filter(fn: (r) => r._value > 1, onEmpty: "keep")

array.from(rows: [{size: length(arr: empty |> findColumn(fn: (key) => true, column: "_value"))}])
// ---
// Fails: so it does here.
empty = array.from(rows: [{_value: 1}]) |> filter(fn: (r) => r._value > 1, onEmpty: "keep")
found = empty |> findRecord(fn: (key) => true, idx: 0)

array.from(rows: [{has: exists found._value}])
// ---
found = array.from(rows: [{_value: 1}]) |> findRecord(fn: (key) => true, idx: 1)

array.from(rows: [{has: exists found._value}])
// ---
// The function holds a stream that was made outside it.
data = from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == "load")

union(tables: array.map(arr: [50.0, 80.0], fn: (x) => data |> filter(fn: (r) => r._value > x) |> count()))
    |> sort()
// ---
// Fails: it divides by the count.
generate.from(count: 0, fn: (n) => n, start: -8m, stop: 0s)
