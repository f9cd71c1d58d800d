// Converted by tick2flux from cpu_high.tick
// verdict: exact
// key: cpu_high
// reads: telegraf/autogen
// state: _monitoring
// secrets: cpu_high.alert2.post.Authorization
// checksum: 530f516a8f6ccb52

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

option task = {name: "cpu_high", every: 30s, offset: 15s}

// Where the task keeps what Kapacitor kept in memory, and under which name.
stateBucket = "_monitoring"

stateOwner = "cpu_high"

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

orEmpty = (v) => if exists v then string(v: v) else ""

// Null if the row has no such column.
columnNamed = (r, name) => record.get(r: r, key: name, default: debug.null())

// The texts that `fn` gives for the names, one after another.
eachName = (names, fn) => strings.joinStr(arr: array.map(arr: names, fn: (x) => "${fn(_key: x)}"), v: "")

holdsType = (v, type) => exists v and types.isType(v: v, type: type)

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) =>
    if holdsType(v: v, type: "float") and string(v: v) =~ /N|I/ then "null" else string(v: json.encode(v: v))

// The members of a row's JSON that `pattern` names. This is many times quicker than a call for each name.
namedMembers = (row, pattern) =>
    strings.trimLeft(v: regexp.replaceAllString(r: pattern, v: row, t: "$1"), cutset: "{,")

jsonText = (v) => string(v: json.encode(v: v))

// Matches any member of a flat JSON object, and captures it if it has one of these names and is not null.
memberPattern = (names) => {
    quoted = "\"(?:[^\"\\\\]|\\\\.)*\""
    choice = strings.joinStr(arr: names |> array.map(fn: (x) => regexp.quoteMeta(v: jsonText(v: x))), v: "|")

    return regexp.compile(v: "([{,](?:${choice}):(?:${quoted}|[^n,}][^,}]*))|[{,]${quoted}:(?:${quoted}|[^,}]*)|}")
}

// Comparing text with a number would end the run. This is quicker than types.isNumeric.
isNumber = (v) => types.isType(v: v, type: "float") or types.isType(v: v, type: "int")

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-, mayClash=true) =>
    (if mayClash then tables |> filter(fn: (r) => r._field == "_value" or record.get(r: r, key: r._field, default: "") == "") else tables)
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

// Matches the values that a tag has in these rows. A great many are cheaper to read than to name.
anyValueOf = (tables=<-, tag) => {
    // A newline, which no tag can hold, stands for a series that lacks the tag. Without _time, keep would lose its rows.
    values = tables |> keep(columns: [tag, "_time"]) |> fill(column: tag, value: "\n") |> namesIn(column: tag)
    quoted = values |> array.map(fn: (x) => if x == "\n" then "" else regexp.quoteMeta(v: x))

    return regexp.compile(v: if length(arr: values) > 300 then ".*" else "^(" + strings.joinStr(arr: quoted, v: "|") + ")$")
}

// The columns that each field's series have. Straight after a read, storage does this with no table for each series.
columnsByField = (tables=<-) => tables |> group(columns: ["_measurement", "_field"]) |> last() |> columns(column: "_key")

// The tags and the fields among those, sorted, and whether they share a name.
keysOf = (tables=<-) => {
    names =
        tables
            |> group()
            |> map(fn: (r) => ({_key: if r._key == "_field" then "_field " + r._field else r._key}))
            |> namesIn(column: "_key")
    fields = names |> array.filter(fn: (x) => x =~ /^_field /) |> array.map(fn: (x) => strings.trimPrefix(v: x, prefix: "_field "))

    return {
        tags: names |> array.filter(fn: (x) => x !~ /^_(field |(start|stop|time|value|measurement|name|nobody)$)/),
        fields: fields,
        clash: length(arr: fields |> array.filter(fn: (x) => contains(value: x, set: names))) > 0,
    }
}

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

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Active =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(fn: (r) => r._measurement == "cpu" and r._field == "used" and r._value > 90)
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Keys =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(
            fn: (r) => r._measurement == "cpu" and r.host =~ from1Active and r._field != "host",
        )
        |> columnsByField()
        |> keysOf()

from1Tags = from1Keys.tags
from1Fields = from1Keys.fields

alert2Levels =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(
            fn: (r) => r._measurement == "cpu" and r.host =~ from1Active and r._field != "host",
        )
        |> asPoints(mayClash: from1Keys.clash)
        |> group(columns: ["host"])
        |> map(
            fn: (r) => ({r with
                _rank: if isNumber(v: r.used) and float(v: r.used) > 90 then CRITICAL else OK,
            }),
        )
        |> merged(other: recallLevels(node: "alert1"))
        |> sort(columns: ["_time"])
        |> trackLevels()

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
                _id = "load/${orEmpty(v: r.host)}"

                return {r with
                    _id: _id,
                    _text: "${_id} is ${LEVELS[r._rank]}",
                    _details: "",
                    _measurement: "cpu",
                    _duration: int(v: r._time) - r._since,
                }
            },
        )
        |> inOneTable(order: ["_time"])

alert2Check = tickscript.defineCheck(id: "cpu_high/alert1", name: "cpu_high", type: "threshold")
alert2Statuses = alert2Events |> writeStatuses(check: alert2Check, tags: ["host"])
from1TagsPattern = memberPattern(names: from1Tags)

alert2PostRequests =
    alert2Events
        |> map(
            fn: (r) => ({
                _time: r._time,
                _handler: "alert2.post",
                _endpoint: "post-63379e5a",
                _body: "{${jsonMembers(v: {id: r._id, message: r._text, details: r._details, time: r._time, duration: r._duration, level: LEVELS[r._rank], previousLevel: LEVELS[r._before], recoverable: true})},\"data\":{\"series\":[{\"name\":\"cpu\"${if strings.strlen(v: eachName(names: from1Tags, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then "." else ""}")) > 0 then ",\"tags\":{${namedMembers(row: string(v: json.encode(v: r)), pattern: from1TagsPattern)}}" else ""},\"columns\":[\"time\"${eachName(names: from1Fields, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then ",${jsonOf(v: _key)}" else ""}")}],\"values\":[[${jsonOf(v: r._time)}${eachName(names: from1Fields, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then ",${jsonOf(v: columnNamed(r: r, name: _key))}" else ""}")}]]}]}}",
                _check_id: "cpu_high/alert1",
                _id: r._id,
                _level: ["ok", "info", "warn", "crit"][r._rank],
                _message: r._text,
            }),
        )

send = (r) =>
    httpPost(
        url: "http://127.0.0.1:9/hook",
        headers: [
            "Content-Type": "application/json",
            "Authorization": secrets.get(key: "cpu_high.alert2.post.Authorization"),
        ],
        body: r._body,
        timeout: 10s,
    )

outbox = {bucket: "_monitoring", script: "cpu_high", node: "alert2"}

// InfluxDB gives a run one thread for each result.
alert2State
    |> finished()
    |> yield(name: "saved")

// Nothing is sent before all of these are saved.
union(tables: [alert2State |> finished(), alert2Statuses |> finished(), alert2PostRequests])
    |> deliver(outbox: outbox, send: send)
