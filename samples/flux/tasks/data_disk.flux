// Converted by tick2flux from data_disk.yaml
// verdict: exact
// key: kapacitor/data_disk
// reads: telegraf/autogen
// state: _monitoring
// secrets: kapacitor.pagerduty2.routing-key
// checksum: 0a031a067cd5fb96

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "experimental/record"
import "http/requests"
import "influxdata/influxdb/monitor"
import "influxdata/influxdb/secrets"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "types"

option task = {name: "data_disk", every: 5m, offset: 15s}

// Percent used.
crit = 85.0

// Where the task keeps what Kapacitor kept in memory, and under which name.
stateBucket = "_monitoring"

stateOwner = "kapacitor/data_disk"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

OK = 0

CRITICAL = 3

LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

storedState = (node) =>
    from(bucket: stateBucket)
        |> range(start: 0)
        |> filter(fn: (r) => r._measurement == "tick2flux_state_v1" and r._script == stateOwner and r._node == node)
        |> last()

// What the last run remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node) =>
    storedState(node: node)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -100y, columns: ["_time"])

// One of the parts of a remembered text.
savedPart = (text, index) => strings.split(v: text, t: ",")[index]

// Each group's _rank as the last run left it, and _since when it has not been OK.
recallLevels = (node) =>
    recall(node: node)
        |> map(fn: (r) => ({r with _rank: int(v: savedPart(text: r._saved, index: 0)), _since: int(v: savedPart(text: r._saved, index: 1))}))

// Keeps the rows that are not OK, and the recoveries. Adds the level _before each, and _since when it has not been OK.
// Every table gets a _saved, since later steps compile their functions again whenever the columns change.
trackLevels = (tables=<-, at=(r) => r._time) =>
    tables
        |> duplicate(column: "_rank", as: "_step")
        |> difference(columns: ["_step"], keepFirst: true)
        |> filter(fn: (r) => r._rank != OK or r._step != 0)
        |> map(
            fn: (r) => {
                before = if exists r._step then r._rank - r._step else OK

                return {r with _before: before,
                    _saved: if exists r._saved then r._saved else debug.null(type: "string"),
                    _since: if exists r._saved then r._since else if before == OK then int(v: at(r: r)) else debug.null(type: "int"),
                }
            },
        )
        |> fill(column: "_since", usePrevious: true)

// Counts the rows in a row for which fn holds, and gives the others -1. stateCount alone would add a second such column.
numbered = (tables=<-, column, fn=(r) => true) => tables |> drop(columns: [column]) |> stateCount(fn: fn, column: column)

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Goes through each table in order, and gives each row the _memory that `step` makes of it and of the one before.
scanned = (tables=<-, step) => {
    counted = tables |> numbered(column: "_row")
    traces =
        counted
            |> reduce(
                identity: {_memory: "", _trace: ""},
                fn: (r, accumulator) => {
                    next = step(r: r, memory: accumulator._memory)

                    return {_memory: next, _trace: accumulator._trace + next + "\n"}
                },
            )

    return
        counted
            |> merged(other: traces)
            |> sort(columns: ["_row"])
            |> fill(column: "_trace", usePrevious: true)
            |> filter(fn: (r) => exists r._row)
            |> map(fn: (r) => ({r with _memory: strings.splitN(v: r._trace, t: "\n", i: r._row + 1)[r._row - 1]}))
            |> drop(columns: ["_row", "_trace"])
}

// Each batch comes once for each level that its group might have been _given. Keeps the one for the level that it had.
fromActualLevel = (tables=<-) =>
    tables
        |> scanned(
            step: (r, memory) => {
                after = if memory == "" then "0" else savedPart(text: memory, index: 1)
                before = if exists r._given and r._given > 0 then savedPart(text: memory, index: 0) else after

                return "${before},${if exists r._saved or string(v: r._given) == before then string(v: r._rank) else after}"
            },
        )
        |> filter(fn: (r) => exists r._saved or string(v: r._given) == savedPart(text: r._memory, index: 0))

inOneTable = (tables=<-, order) => tables |> group() |> sort(columns: order)

WARNING = 2

INFO = 1

// tickscript.alert would stamp all of a run's statuses now(), and only one of each series would be stored.
option monitor.write = (tables=<-) => tables

// Stores a status for each event, where notification rules and the alert history find it.
writeStatuses = (tables=<-, check, tags, topic="") =>
    tables
        |> keep(columns: tags |> array.concat(v: ["_time", "_measurement", "_rank", "_id", "_text", "_details", "_duration"]))
        |> tickscript.alert(
            check: check,
            id: (r) => r._id,
            message: (r) => r._text,
            details: (r) => if exists r._details then r._details else "",
            crit: (r) => r._rank == CRITICAL,
            warn: (r) => r._rank == WARNING,
            info: (r) => r._rank == INFO,
            topic: topic,
        )
        |> group()
        |> sort(columns: ["_source_timestamp"])
        |> drop(columns: ["_n", "_rank", "_id", "_text", "_details"])
        |> stateCount(fn: (r) => true, column: "_n")
        |> map(fn: (r) => ({r with _time: time(v: int(v: now()) + r._n - 1)}))
        |> drop(columns: ["_n"])
        |> group(columns: ["_time", "_message", "_source_timestamp", "_duration", "id", "details"], mode: "except")
        |> experimental.to(bucket: monitor.bucket)

// Each row once for each value, which it has as text in _copy.
copied = (tables=<-, values) => {
    copy = (x) => tables |> set(key: "_copy", value: string(v: x)) |> debug.opaque()

    return if length(arr: values) == 1 then copy(x: values[0]) else union(tables: values |> array.map(fn: (x) => copy(x: x)))
}

// Gives every row a column of its table's summary, which is one row without a time.
withSummary = (tables=<-, summary, column) =>
    tables
        |> merged(other: summary)
        |> sort(columns: ["_time"])
        |> fill(column: column, usePrevious: true)
        |> filter(fn: (r) => exists r._time)

// Gives every row _data: the text that fn makes of each row of its table, with commas between.
withAllValues = (tables=<-, fn) =>
    tables
        |> withSummary(
            summary: tables |> reduce(identity: {_data: ""}, fn: (r, accumulator) => ({_data: accumulator._data + (if accumulator._data == "" then "" else ",") + fn(r: r)})),
            column: "_data",
        )

jsonText = (v) => string(v: json.encode(v: v))

// A record's JSON without the braces, so that members which are JSON already can stand beside it.
jsonMembers = (v) => strings.trimSuffix(v: strings.trimPrefix(v: string(v: json.encode(v: v)), prefix: "{"), suffix: "}")

// Has no rows, and ends when its input has. A sort after a union with it waits for that.
finished = (tables=<-) => tables |> filter(fn: (r) => false) |> debug.opaque()

// Gives the status code.
httpPost = (url, headers, body, timeout, insecureSkipVerify=false) =>
    requests.do(
        method: "POST",
        url: url,
        headers: headers,
        body: bytes(v: body),
        config: {timeout: timeout, insecureSkipVerify: insecureSkipVerify},
    ).statusCode

// What this task has recorded about its requests. A run's own rows lie within a millisecond of its now().
outboxRows = (outbox, start) =>
    from(bucket: outbox.bucket)
        |> range(start: start, stop: date.add(d: 1ms, to: now()))
        |> filter(fn: (r) => r._measurement == "tick2flux_outbox_v1" and r._script == outbox.script and r._node == outbox.node)

// Puts this run's requests in order, a nanosecond apart. A run that is repeated has none.
newRequests = (tables=<-, outbox) => {
    earlier = outboxRows(outbox: outbox, start: now()) |> findColumn(fn: (key) => true, column: "_time")
    isFirstTry = length(arr: earlier) == 0

    return
        tables
            |> group()
            |> sort(columns: ["_time"])
            |> filter(fn: (r) => isFirstTry)
            |> stateCount(fn: (r) => true, column: "_n")
            |> map(fn: (r) => ({r with _status_timestamp: int(v: r._time), _time: time(v: int(v: now()) + r._n)}))
            |> drop(columns: ["_n"])
}

// A request's stage is 0 while it waits, 1 from just before it is sent, and 2 once it has had an answer.
toOutbox = (tables=<-, outbox, fields) =>
    tables
        |> set(key: "_measurement", value: "tick2flux_outbox_v1")
        |> set(key: "_script", value: outbox.script)
        |> set(key: "_node", value: outbox.node)
        |> to(bucket: outbox.bucket, tagColumns: ["_script", "_node", "_endpoint"], fieldFn: fields)

// Sends in order, and logs each answer where the alert history looks.
// With a table to each request, one that ends the run does not take the log of the earlier ones with it.
sendAndLog = (tables=<-, after, send) =>
    union(tables: [tables, after |> finished()])
        |> group()
        |> sort(columns: ["_time"])
        |> group(columns: ["_time"])
        |> map(
            fn: (r) => {
                status = send(r: r)

                return {
                    _time: r._time,
                    _measurement: "notifications",
                    _endpoint: r._endpoint,
                    _check_id: r._check_id,
                    _check_name: task.name,
                    _level: r._level,
                    _alert_id: r._id,
                    _message: r._message,
                    _status_timestamp: r._status_timestamp,
                    _notification_rule_name: r._handler,
                    _notification_endpoint_name: r._endpoint,
                    _status_code: status,
                    _sent: string(v: status / 100 == 2),
                }
            },
        )
        |> to(
            bucket: "_monitoring",
            tagColumns: [
                "_check_id",
                "_check_name",
                "_level",
                "_notification_endpoint_name",
                "_notification_rule_name",
                "_sent",
            ],
            fieldFn: (r) =>
                ({
                    _alert_id: r._alert_id,
                    _message: r._message,
                    _status_code: r._status_code,
                    _status_timestamp: r._status_timestamp,
                }),
        )

// For a task with one endpoint. It leaves one row in the outbox, by which a repeat of the run knows itself.
deliver = (tables=<-, outbox, send) => {
    due = tables |> newRequests(outbox: outbox)
    mark = due |> limit(n: 1) |> toOutbox(outbox: outbox, fields: (r) => ({run: true}))

    return due |> sendAndLog(after: mark, send: send)
}

holdsType = (v, type) => exists v and types.isType(v: v, type: type)

// The power of ten of a decimal's first significant digit.
exponentOf = (decimal) =>
    if decimal =~ /^-?0\.0*[1-9]/ then
        1 - strings.strlen(v: regexp.findString(r: /0\.0*/, v: decimal))
    else
        strings.strlen(v: regexp.findString(r: /\d+/, v: decimal)) - 1

padded = (v, width, pad) => {
    room = width - strings.strlen(v: v)

    return if room > 0 then strings.repeat(v: pad, i: room) + v else v
}

// Turns 1500000 into 1.5e+06, with at least `places` digits after the point.
withExponent = (decimal, places=0) => {
    exponent = exponentOf(decimal: decimal)
    digits = strings.trim(v: strings.replaceAll(v: decimal, t: ".", u: ""), cutset: "-0")
    filled = digits + padded(v: "", width: places + 1 - strings.strlen(v: digits), pad: "0")
    mantissa = strings.trimSuffix(v: regexp.replaceAllString(r: /^./, v: filled, t: "$0."), suffix: ".")
    power = padded(v: strings.trimPrefix(v: string(v: exponent), prefix: "-"), width: 2, pad: "0")

    return "${regexp.findString(r: /^-/, v: decimal)}${mantissa}e${if exponent < 0 then "-" else "+"}${power}"
}

// A value as a template prints it. Floats from 1e+06 up and below 0.0001 have an exponent.
goText = (v, absent="<no value>") =>
    if not exists v then absent
    else if string(v: v) =~ /^-?(\d{7}|0\.0000)/ and holdsType(v: v, type: "float") then
        withExponent(decimal: string(v: v))
    else string(v: v)

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) =>
    if holdsType(v: v, type: "float") and string(v: v) =~ /N|I/ then "null" else string(v: json.encode(v: v))

// A row for each value of a point's fields.
asValues = (tables=<-) => tables |> experimental.unpivot() |> sort(columns: ["_time"])

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-, mayClash=true) =>
    (if mayClash then tables |> filter(fn: (r) => r._field == "_value" or record.get(r: r, key: r._field, default: "") == "") else tables)
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")

// Remembers the text that `state` gives for each group's last row, and renews it for a silent group. "" forgets it.
remember = (tables=<-, node, state) =>
    tables
        |> reduce(
            identity: {_value: "", _known: false},
            fn: (r, accumulator) =>
                ({_value: if exists r._saved then r._saved else state(r: r), _known: accumulator._known or exists r._saved}),
        )
        |> filter(fn: (r) => r._value != "" or r._known)
        |> map(fn: (r) => ({r with _time: now(), _measurement: "tick2flux_state_v1", _field: "string", _script: stateOwner, _node: node}))
        |> to(bucket: stateBucket)

// ---- The pipeline -------------------------------------------------------------------------------

alert2Levels =
    from(bucket: "telegraf/autogen")
        |> range(start: date.add(d: -5m, to: now()), stop: now())
        |> filter(fn: (r) => r._measurement == "disk")
        |> filter(
            fn: (r) =>
                (r.path == "/data" or not exists r.path)
                and (r._field == "used_percent" or r._field == "path"),
        )
        |> asPoints()
        |> filter(fn: (r) => holdsType(v: r.path, type: "string") and r.path == "/data")
        |> asValues()
        |> filter(fn: (r) => r._field == "used_percent")
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> group(columns: ["host", "_field"])
        |> keep(columns: ["host", "_field", "_time", "_value"])
        |> sort(columns: ["_time"])
        |> max()
        |> toFloat()
        |> drop(columns: ["_field"])
        |> rename(columns: {_value: "used"})
        |> withAllValues(fn: (r) => "[${jsonOf(v: r._time)},${jsonOf(v: r.used)}]")
        |> map(
            fn: (r) => ({r with
                _data: "{\"series\":[{\"name\":\"disk\",\"tags\":{\"host\":${jsonText(v: if exists r.host then r.host else "")}},\"columns\":[\"time\",\"used\"],\"values\":[${r._data}]}]}",
                _rank: if r.used > crit then CRITICAL else OK,
            }),
        )
        |> copied(values: [0, 1, 2, 3])
        |> map(fn: (r) => ({r with _given: int(v: r._copy)}))
        |> experimental.group(columns: ["_given"], mode: "extend")
        |> map(
            fn: (r) => {
                _rank =
                    if r._given == CRITICAL
                        and r._rank < CRITICAL
                        and not (r.used < crit - 5.0) then
                        CRITICAL
                    else
                        r._rank

                return {r with _rank: _rank, _when: if _rank == OK then now() else r._time}
            },
        )
        |> group(columns: ["host"])
        |> merged(other: recallLevels(node: "alert1"))
        |> sort(columns: ["_given"])
        |> fromActualLevel()
        |> trackLevels(at: (r) => r._when)

alert2State =
    alert2Levels
        |> remember(
            node: "alert1",
            state: (r) =>
                if r._rank == OK then "" else "${string(v: r._rank)},${string(v: r._since)}",
        )

alert2Events =
    alert2Levels
        |> filter(fn: (r) => not exists r._saved and r._rank != r._before)
        |> map(
            fn: (r) => {
                _id = "disk/data/${if exists r.host then r.host else ""}"

                return {r with
                    _id: _id,
                    _text: "${_id} is ${LEVELS[r._rank]}",
                    _time: r._when,
                    _measurement: "disk",
                    _duration: int(v: r._when) - r._since,
                }
            },
        )
        |> inOneTable(order: ["_given"])

alert2Check = tickscript.defineCheck(
    id: "kapacitor/data_disk/alert1",
    name: "data_disk",
    type: "threshold",
)

alert2Statuses = alert2Events |> writeStatuses(check: alert2Check, tags: ["host"], topic: "hosts")

hostsPageRequests =
    alert2Events
        |> filter(fn: (r) => r._rank == 3 or r._rank == 0)
        |> map(
            fn: (r) => ({
                _time: r._time,
                _handler: "hosts/page",
                _endpoint: "pagerduty2-7875fbc7",
                _body: "{${jsonMembers(v: {event_action: ["resolve", "trigger", "trigger", "trigger"][r._rank], dedup_key: r._id, client: "kapacitor"})},\"routing_key\":<secret 1>,\"images\":null,\"links\":null,\"payload\":{${jsonMembers(v: {summary: r._text, source: goText(v: if exists r.host then r.host else "", absent: "unknown"), severity: ["info", "info", "warning", "critical"][r._rank], timestamp: string(v: r._when), class: "data_disk", component: "", group: ""})},\"custom_details\":{\"result\":${r._data}}}}",
                _check_id: "kapacitor/data_disk/alert1",
                _id: r._id,
                _level: ["ok", "info", "warn", "crit"][r._rank],
                _message: r._text,
            }),
        )

send = (r) =>
    httpPost(
        url: "https://events.pagerduty.com/v2/enqueue",
        headers: [
            "Content-Type": "application/json",
            "Accept": "application/vnd.pagerduty+json;version=2",
        ],
        body: strings.replaceAll(
            v: r._body,
            t: "<secret 1>",
            u: jsonText(v: secrets.get(key: "kapacitor.pagerduty2.routing-key")),
        ),
        timeout: 10s,
    )

outbox = {bucket: "_monitoring", script: "kapacitor/data_disk", node: "alert2"}

// InfluxDB gives a run one thread for each result.
alert2State
    |> finished()
    |> yield(name: "saved")

// Nothing is sent before all of these are saved.
union(tables: [alert2State |> finished(), alert2Statuses |> finished(), hostsPageRequests])
    |> deliver(outbox: outbox, send: send)
