import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "influxdata/influxdb/schema"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> tickscript.select(column: "load", as: "value")
    |> tickscript.groupBy(columns: ["host"])
    |> tickscript.compute(column: "value", fn: max, as: "peak")
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> tickscript.selectWindow(column: "load", fn: mean, as: "mean", every: 3m, defaultValue: -1.0)
// ---
side = (field) =>
    from(bucket: "data") |> range(start: -10m) |> filter(fn: (r) => r._field == field) |> drop(columns: ["_field"])

tickscript.join(tables: {l: side(field: "load"), j: side(field: "jobs")}, on: ["_time", "host"], measurement: "both")
// ---
check = tickscript.defineCheck(id: "c1", name: "Load")

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> last()
    |> schema.fieldsAsCols()
    |> tickscript.alert(check: check, topic: "ops", id: (r) => r.host, crit: (r) => r.load > 10.0)
// ---
check = tickscript.defineCheck(id: "c2", name: "Silence", type: "deadman")

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load", onEmpty: "keep")
    |> schema.fieldsAsCols()
    |> tickscript.deadman(check: check, measurement: "cpu", threshold: 3)
// ---
check = tickscript.defineCheck(id: "c2", name: "Silence", type: "deadman")

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load", onEmpty: "keep")
    |> schema.fieldsAsCols()
    |> tickscript.deadman(check: check, measurement: "cpu", threshold: 3)
