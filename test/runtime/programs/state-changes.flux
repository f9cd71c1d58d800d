import "influxdata/influxdb/monitor"
import "influxdata/influxdb/schema"

option now = () => 2026-01-05T00:01:00Z

check = {_check_id: "c1", _check_name: "Load", _type: "threshold", tags: {team: "ops"}}

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> monitor.check(
        data: check,
        messageFn: (r) => "${r.host} is ${r._level}",
        crit: (r) => r.load > 90.0,
        warn: (r) => r.load > 50.0,
    )
// ---
option now = () => 2026-01-05T00:02:00Z

check = {_check_id: "c1", _check_name: "Load", _type: "threshold", tags: {team: "ops"}}

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> monitor.check(
        data: check,
        messageFn: (r) => "${r.host} is ${r._level}",
        crit: (r) => r.load > 90.0,
        warn: (r) => r.load > 50.0,
    )
// ---
option now = () => 2026-01-05T00:03:00Z

check = {_check_id: "c1", _check_name: "Load", _type: "threshold", tags: {team: "ops"}}

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> monitor.check(
        data: check,
        messageFn: (r) => "${r.host} is ${r._level}",
        crit: (r) => r.load > 90.0,
        warn: (r) => r.load > 50.0,
    )
// ---
option now = () => 2026-01-05T00:09:00Z

check = {_check_id: "c1", _check_name: "Load", _type: "threshold", tags: {team: "ops"}}

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> monitor.check(
        data: check,
        messageFn: (r) => "${r.host} is ${r._level}",
        crit: (r) => r.load > 90.0,
        warn: (r) => r.load > 50.0,
    )
// ---
monitor.from(start: -1h)
    |> monitor.stateChangesOnly()
// ---
monitor.from(start: -1h)
    |> monitor.stateChanges(fromLevel: "warn", toLevel: "crit")
// ---
monitor.from(start: -1h)
    |> monitor.stateChanges(toLevel: "ok")
// ---
monitor.from(start: -1h)
    |> monitor.stateChanges(fromLevel: "ok")
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> map(fn: (r) => ({r with busy: if r._value > 50.0 then 1 else 0}))
    |> difference(columns: ["busy"])
    |> filter(fn: (r) => r.busy != 0)
