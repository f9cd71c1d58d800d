// Converted by tick2flux from host_silent.tick
// verdict: exact
// key: kapacitor/host_silent
// reads: telegraf/autogen
// state: _monitoring
// secrets: kapacitor.pagerduty2.routing-key
// checksum: 40b6be29d2716a0f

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

option task = {name: "host_silent", every: 2m, offset: 15s}

// Where the task keeps what Kapacitor kept in memory, and under which name.
stateBucket = "_monitoring"

stateOwner = "kapacitor/host_silent"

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

// A row for each group, before every tick, with the number of its points in _tracked.
countedAtOnce = (tables=<-) =>
    tables |> drop(columns: ["_tracked"]) |> set(key: "_tracked", value: "") |> count(column: "_tracked") |> map(fn: (r) => ({r with _time: time(v: 1)}))

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// A row that stands for each table, and outlives the table's points.
headsOf = (tables=<-) => tables |> limit(n: 1) |> reduce(identity: {_head: 1}, fn: (r, accumulator) => ({_head: 1}))

// Each row once for each value, which it has as text in _copy.
copied = (tables=<-, values) => {
    copy = (x) => tables |> set(key: "_copy", value: string(v: x)) |> debug.opaque()

    return if length(arr: values) == 1 then copy(x: values[0]) else union(tables: values |> array.map(fn: (x) => copy(x: x)))
}

// Each group's total at each tick from when it was first seen, after its recalled row if it has one.
// Until any group is seen, Kapacitor reports a total of 0 for _nobody.
totalsAt = (tables=<-, node, ticks, isGrouped) => {
    recalled = recall(node: node) |> map(fn: (r) => ({r with _tracked: int(v: r._saved), _time: time(v: 0)}))
    timesOf = (tables=<-) => tables |> keep(columns: ["_time"]) |> group() |> sort(columns: ["_time"]) |> findColumn(fn: (key) => true, column: "_time")
    known = if isGrouped then recall(node: node) |> filter(fn: (r) => not exists r._nobody) |> timesOf() else []
    seen = if isGrouped and length(arr: known) == 0 then tables |> timesOf() else known
    firstSeen = if length(arr: seen) > 0 then seen[0] else now()
    zero = array.from(rows: [{_time: time(v: 1), _tracked: 0}]) |> debug.opaque()
    groups =
        tables
            |> merged(other: recalled)
            |> merged(other: if isGrouped then zero |> set(key: "_nobody", value: "true") |> group(columns: ["_nobody"]) else zero)
            |> filter(fn: (r) => not exists r._nobody or firstSeen >= ticks[0])
            |> fill(column: "_known", value: 1)
    atTicks =
        groups
            |> headsOf()
            |> copied(values: ticks)
            |> map(fn: (r) => ({r with _time: time(v: r._copy), _tracked: 0, _known: 0}))

    return
        groups
            |> merged(other: atTicks)
            |> fill(column: "_head", value: 2)
            |> sort(columns: ["_time", "_head"])
            |> cumulativeSum(columns: ["_tracked", "_known"])
            |> filter(fn: (r) => exists r._saved or r._head == 1 and r._known > 0 and (not exists r._nobody or r._time <= firstSeen))
            |> drop(columns: ["_head", "_known", "_copy"])
}

// How many points each group has had since the tick before, as `emitted`. A group's first tick has no value.
growthOfTotals = (tables=<-) =>
    tables
        |> difference(columns: ["_tracked"])
        |> map(fn: (r) => ({r with emitted: float(v: r._tracked)}))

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

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-, mayClash=true) =>
    (if mayClash then tables |> filter(fn: (r) => r._field == "_value" or record.get(r: r, key: r._field, default: "") == "") else tables)
        |> drop(columns: ["_start", "_stop", "_measurement"])
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")

// The columns that each field's series have. Straight after a read, storage does this with no table for each series.
columnsByField = (tables=<-) => tables |> group(columns: ["_measurement", "_field"]) |> last() |> columns(column: "_key")

// The distinct texts in a column, sorted.
namesIn = (tables=<-, column) =>
    tables
        |> keep(columns: [column])
        |> group()
        |> distinct(column: column)
        |> sort()
        |> findColumn(fn: (key) => true, column: "_value")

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

from1Keys =
    from(bucket: "telegraf/autogen")
        |> range(start: -2m)
        |> filter(fn: (r) => r._measurement == "system" and r._field != "host")
        |> columnsByField()
        |> keysOf()

derivative4Totals =
    from(bucket: "telegraf/autogen")
        |> range(start: -2m)
        |> filter(fn: (r) => r._measurement == "system" and r._field != "host")
        |> asPoints(mayClash: from1Keys.clash)
        |> group(columns: ["host"])
        |> countedAtOnce()
        |> totalsAt(node: "derivative1", ticks: [now()], isGrouped: true)

derivative4State =
    derivative4Totals |> remember(node: "derivative1", state: (r) => string(v: r._tracked))

alert5Levels =
    derivative4Totals
        |> growthOfTotals()
        |> map(fn: (r) => ({r with _rank: if r.emitted <= 0.0 then CRITICAL else OK}))
        |> merged(other: recallLevels(node: "alert1"))
        |> sort(columns: ["_time"])
        |> trackLevels()

alert5State =
    alert5Levels
        |> remember(
            node: "alert1",
            state: (r) =>
                if r._rank == OK then "" else "${string(v: r._rank)},${string(v: r._since)}",
        )

alert5Events =
    alert5Levels
        |> filter(fn: (r) => not exists r._saved and r._rank != r._before)
        |> map(
            fn: (r) => ({r with
                _id: "silent/${if exists r.host then r.host else ""}",
                _text: "${if exists r.host then r.host else ""} ${if LEVELS[r._rank] == "OK" then "reports again" else "has stopped reporting"}",
                _measurement: "stats",
                _duration: int(v: r._time) - r._since,
            }),
        )
        |> inOneTable(order: ["_time"])

alert5Check = tickscript.defineCheck(
    id: "kapacitor/host_silent/alert1",
    name: "host_silent",
    type: "deadman",
)

alert5Statuses = alert5Events |> writeStatuses(check: alert5Check, tags: ["host"], topic: "hosts")

hostsPageRequests =
    alert5Events
        |> filter(fn: (r) => r._rank == 3 or r._rank == 0)
        |> map(
            fn: (r) => ({
                _time: r._time,
                _handler: "hosts/page",
                _endpoint: "pagerduty2-7875fbc7",
                _body: "{${jsonMembers(v: {event_action: ["resolve", "trigger", "trigger", "trigger"][r._rank], dedup_key: r._id, client: "kapacitor"})},\"routing_key\":<secret 1>,\"images\":null,\"links\":null,\"payload\":{${jsonMembers(v: {summary: r._text, source: goText(v: if exists r.host then r.host else "", absent: "unknown"), severity: ["info", "info", "warning", "critical"][r._rank], timestamp: string(v: r._time), class: "host_silent", component: "", group: ""})},\"custom_details\":{\"result\":{\"series\":[{\"name\":\"stats\",\"tags\":{\"host\":${jsonText(v: if exists r.host then r.host else "")}},\"columns\":[\"time\",\"emitted\"],\"values\":[[${jsonOf(v: r._time)},${jsonOf(v: r.emitted)}]]}]}}}}",
                _check_id: "kapacitor/host_silent/alert1",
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

outbox = {bucket: "_monitoring", script: "kapacitor/host_silent", node: "alert5"}

// InfluxDB gives a run one thread for each result.
derivative4State
    |> finished()
    |> yield(name: "saved")

// Nothing is sent before all of these are saved.
union(
    tables: [
        derivative4State |> finished(),
        alert5State |> finished(),
        alert5Statuses |> finished(),
        hostsPageRequests,
    ],
)
    |> deliver(outbox: outbox, send: send)
