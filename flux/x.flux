// Converted by tick2flux from x.tick
// verdict: approximate
// - [http-out] A task cannot serve its latest points over HTTP, so whatever polls this `httpOut` gets
//     nothing. Alerts and writes are not affected.
// key: x
// reads: telegraf/autogen
// writes: copies/autogen
// checksum: 6bd90dd3dfbc21be

import "array"
import "experimental"
import "experimental/record"

option task = {name: "x", every: 30s, offset: 15s}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-) =>
    tables
        |> filter(fn: (r) => record.get(r: r, key: r._field, default: "") == "")
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")

// The distinct texts in a column, sorted.
namesIn = (tables=<-, column) =>
    tables
        |> keep(columns: [column])
        |> group()
        |> distinct(column: column)
        |> sort()
        |> findColumn(fn: (key) => true, column: "_value")

// The tags of these series, sorted.
tagKeysOf = (tables=<-) =>
    tables
        |> keys(column: "_key")
        |> keep(columns: ["_key"])
        |> filter(fn: (r) => r._key !~ /^_(start|stop|measurement|field|name|nobody)$/)
        |> namesIn(column: "_key")

// Writes the named tags and fields of each row. A row may lack some of them.
writePoints = (tables=<-, bucket, tags, fields, order=["_time"]) =>
    tables
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> sort(columns: order)
        |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
        |> experimental.to(bucket: bucket)

// The fields of these series, sorted.
fieldKeysOf = (tables=<-) => tables |> namesIn(column: "_field")

// ---- The pipeline -------------------------------------------------------------------------------

from1Tags =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(fn: (r) => r._measurement == "cpu")
        |> last()
        |> tagKeysOf()

from1Fields =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(fn: (r) => r._measurement == "cpu")
        |> last()
        |> fieldKeysOf()

from(bucket: "telegraf/autogen")
    |> range(start: -30s)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> asPoints()
    |> set(key: "_measurement", value: "cpu")
    |> writePoints(bucket: "copies/autogen", tags: from1Tags, fields: from1Fields)
