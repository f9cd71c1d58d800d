// Stores an alert's events: as statuses for people, and as requests for whoever sends them.
import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "strings"
import "system"

// tickscript.alert would stamp all of a run's statuses now(), and only one of each series would be stored.
option monitor.write = (tables=<-) => tables
writeStatuses = (tables=<-, check, tags, name=task.name, type="threshold", topic="") =>
    tables
        |> keep(columns: ["_time", "_measurement", "_id", "_text", "_details", "_rank", "_duration", "_n"]
            |> array.concat(v: tags))
        |> tickscript.alert(check: tickscript.defineCheck(id: check, name: name, type: type), topic: topic,
            id: (r) => r._id, message: (r) => r._text, details: (r) => if exists r._details then r._details else "",
            crit: (r) => r._rank == CRITICAL, warn: (r) => r._rank == WARNING, info: (r) => r._rank == INFO)
        |> map(fn: (r) => ({r with _time: time(v: int(v: now()) + r._n - 1)}))
        |> drop(columns: ["_n", "_rank", "_id", "_text", "_details"])
        |> group(columns: ["_time", "_message", "_source_timestamp", "_duration", "id", "details"], mode: "except")
        |> wideTo(bucket: monitor.bucket)

// Puts a request for each event in an endpoint's outbox, where its place is the time at which it is stored.
enqueue = (tables=<-, check, endpoint, body, handler="trial", url=(r) => "", timeout=0s, skip=0, run=system.time()) =>
    tables
        |> map(fn: (r) => ({r with _queue: "tick2flux_outbox_v2", _endpoint: endpoint, _check_id: check,
            _handler: handler, _at: time(v: int(v: system.time()) + skip + r._n), _body: body(r), _url: url(r)}))
        |> to(bucket: stateBucket, measurementColumn: "_queue", timeColumn: "_at",
            tagColumns: ["_endpoint", "_check_id", "_handler"],
            fieldFn: (r) => ({arrival: r._arrival, request: "${int(v: run)} " + jsonText(v: {id: r._id,
                level: LEVELS[r._rank], message: r._text, time: r._time, arrival: r._arrival, url: r._url,
                body: r._body, timeout: "${int(v: timeout)}"})}))

// As enqueue, for a handler that takes only some events. All of them go on.
enqueueSome = (tables=<-, when, check, handler, endpoint, body, url=(r) => "", timeout=0s, skip=0) => {
    stored =
        tables
            |> filter(fn: when)
            |> enqueue(check, handler, endpoint, body, url, timeout, skip)

    return union(tables: [tables |> debug.opaque(), stored |> finished()]) |> group()
}

// What a trial's receiver is sent.
eventJson = (r, recoverable=true) => jsonText(v: {id: r._id, message: r._text, time: r._time, duration: r._duration,
    level: LEVELS[r._rank], previousLevel: LEVELS[r._before], recoverable: recoverable})

detailedEventJson = (r, recoverable=true) => jsonText(v: {id: r._id, message: r._text, time: r._time,
    duration: r._duration, level: LEVELS[r._rank], previousLevel: LEVELS[r._before], recoverable: recoverable,
    details: r._details})

// An event as Kapacitor posts it. `data` is JSON already.
alertJson = (r, details, data, recoverable=true) =>
    strings.trimSuffix(suffix: "}", v: jsonText(v: {id: r._id, message: r._text, details: details, time: r._time,
        duration: r._duration, level: LEVELS[r._rank], previousLevel: LEVELS[r._before], recoverable: recoverable}))
        + ",\"data\":${data}}"

// For an alert with `noRecoveries`.
finalEventJson = (r) => eventJson(r: r, recoverable: false)

finalDetailedEventJson = (r) => detailedEventJson(r: r, recoverable: false)

// A field holds a megabyte, and a longer one would fail every run from now on.
storable = (text, otherwise="{\"series\":null}") => if strings.strlen(v: text) < 400000 then text else otherwise
