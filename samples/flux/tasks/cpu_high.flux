// Converted by tick2flux from cpu_high.tick
// verdict: exact
// key: kapacitor/cpu_high
// reads: telegraf/autogen
// state: _monitoring
// secrets: kapacitor.pagerduty2.routing-key, kapacitor.slack.url
// checksum: 3ecece8e37d2f449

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

// Percent of all cores in use.
warn = 80.0

crit = 95.0

// Where the task keeps what Kapacitor kept in memory, and under which name.
stateBucket = "_monitoring"

stateOwner = "kapacitor/cpu_high"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

OK = 0

WARNING = 2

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

// The stage of each recent request that has had no answer.
unanswered = (outbox) =>
    outboxRows(outbox: outbox, start: date.sub(d: outbox.lookback, from: now()))
        |> filter(fn: (r) => r._field == "stage" and r._value < 2)

// Orders the endpoints by when each last ended a run: the latest to do so goes last.
inTurn = (outbox, endpoints) =>
    union(
        tables: [
            array.from(rows: endpoints |> array.map(fn: (x) => ({_endpoint: x, _time: time(v: 0)}))),
            unanswered(outbox: outbox)
                |> filter(fn: (r) => r._value == 1 and contains(value: r._endpoint, set: endpoints))
                |> keep(columns: ["_endpoint", "_time"]),
        ],
    )
        |> group(columns: ["_endpoint"])
        |> sort(columns: ["_time"])
        |> last(column: "_time")
        |> group()
        |> sort(columns: ["_time", "_endpoint"])
        |> findColumn(fn: (key) => true, column: "_endpoint")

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

// Stores this run's requests, and adds those that earlier runs did not get to.
withUnsent = (tables=<-, outbox) => {
    waitingSince =
        unanswered(outbox: outbox)
            |> filter(fn: (r) => r._value == 0)
            |> group()
            |> sort(columns: ["_time"])
            |> findColumn(fn: (key) => true, column: "_time")

    // Read in full before anything is written, since this run's own rows would be found too.
    waiting =
        outboxRows(outbox: outbox, start: if length(arr: waitingSince) > 0 then waitingSince[0] else now())
            |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
            |> filter(fn: (r) => r.stage == 0 and exists r._body)
            |> drop(columns: ["_start", "_stop", "_measurement", "_script", "_node", "stage"])
    due = union(tables: [tables, waiting |> finished()]) |> newRequests(outbox: outbox)

    // A field holds a megabyte at most. A longer request has this run's chance only.
    stored =
        due
            |> filter(fn: (r) => strings.strlen(v: r._body) < 250000)
            |> toOutbox(
                outbox: outbox,
                fields: (r) =>
                    ({
                        stage: 0,
                        _url: r._url,
                        _body: r._body,
                        _handler: r._handler,
                        _check_id: r._check_id,
                        _id: r._id,
                        _level: r._level,
                        _message: r._message,
                        _status_timestamp: r._status_timestamp,
                    }),
            )

    return union(tables: [due, waiting |> debug.opaque(), stored |> finished()]) |> group() |> sort(columns: ["_time"])
}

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

// Sends one endpoint's requests, and only then lets the others through.
deliverTo = (tables=<-, outbox, endpoint, send) => {
    due = tables |> filter(fn: (r) => r._endpoint == endpoint)
    taken = due |> toOutbox(outbox: outbox, fields: (r) => ({stage: 1}))
    answered = due |> sendAndLog(after: taken, send: send) |> toOutbox(outbox: outbox, fields: (r) => ({stage: 2}))

    return
        union(tables: [tables |> filter(fn: (r) => r._endpoint != endpoint), answered |> finished()])
            |> group()
            |> sort(columns: ["_time"])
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

orEmpty = (v) => if exists v then string(v: v) else ""

// Null if the row has no such column.
columnNamed = (r, name) => record.get(r: r, key: name, default: debug.null())

// The texts that `fn` gives for the names, one after another.
eachName = (names, fn) => strings.joinStr(arr: array.map(arr: names, fn: (x) => "${fn(_key: x)}"), v: "")

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) =>
    if holdsType(v: v, type: "float") and string(v: v) =~ /N|I/ then "null" else string(v: json.encode(v: v))

// The members of a row's JSON that `pattern` names. This is many times quicker than a call for each name.
namedMembers = (row, pattern) =>
    strings.trimLeft(v: regexp.replaceAllString(r: pattern, v: row, t: "$1"), cutset: "{,")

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
        |> filter(
            fn: (r) =>
                r._measurement == "cpu"
                and (r.cpu == "cpu-total" or not exists r.cpu)
                and r._field == "usage_user"
                and (r._value > crit or r._value > warn),
        )
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Keys =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(
            fn: (r) =>
                r._measurement == "cpu"
                and (r.cpu == "cpu-total" or not exists r.cpu)
                and r.host =~ from1Active
                and r._field != "host",
        )
        |> columnsByField()
        |> keysOf()

from1Tags = from1Keys.tags
from1Fields = from1Keys.fields

alert2Levels =
    from(bucket: "telegraf/autogen")
        |> range(start: -30s)
        |> filter(
            fn: (r) =>
                r._measurement == "cpu"
                and (r.cpu == "cpu-total" or not exists r.cpu)
                and r.host =~ from1Active
                and r._field != "host",
        )
        |> asPoints(mayClash: from1Keys.clash)
        |> filter(fn: (r) => string(v: r.cpu) == "cpu-total")
        |> group(columns: ["host"])
        |> map(
            fn: (r) => {
                usage_userIsNumber = isNumber(v: r.usage_user)

                return {r with
                    _rank:
                        if usage_userIsNumber and float(v: r.usage_user) > crit then
                            CRITICAL
                        else if usage_userIsNumber and float(v: r.usage_user) > warn then
                            WARNING
                        else
                            OK,
                }
            },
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
                _id = "cpu/${orEmpty(v: r.host)}"

                return {r with
                    _id: _id,
                    _text: "${_id} is ${LEVELS[r._rank]}",
                    _measurement: "cpu",
                    _duration: int(v: r._time) - r._since,
                }
            },
        )
        |> inOneTable(order: ["_time"])

alert2Check = tickscript.defineCheck(
    id: "kapacitor/cpu_high/alert1",
    name: "cpu_high",
    type: "threshold",
)

alert2Statuses = alert2Events |> writeStatuses(check: alert2Check, tags: ["host"], topic: "hosts")

alert2SlackRequests =
    alert2Events
        |> map(
            fn: (r) => ({
                _time: r._time,
                _handler: "alert2.slack",
                _endpoint: "slack-22ce1e48",
                _url: "",
                _body: jsonText(
                    v: {
                        channel: "#alerts",
                        username: "kapacitor",
                        icon_emoji: "",
                        text: "",
                        attachments: [
                            {
                                fallback: r._text,
                                text: r._text,
                                color: ["good", "good", "warning", "danger"][r._rank],
                                mrkdwn_in: ["text"],
                            },
                        ],
                    },
                ),
                _check_id: "kapacitor/cpu_high/alert1",
                _id: r._id,
                _level: ["ok", "info", "warn", "crit"][r._rank],
                _message: r._text,
            }),
        )

from1TagsPattern = memberPattern(names: from1Tags)

hostsPageRequests =
    alert2Events
        |> filter(fn: (r) => r._rank == 3 or r._rank == 0)
        |> map(
            fn: (r) => ({
                _time: r._time,
                _handler: "hosts/page",
                _endpoint: "pagerduty2-7875fbc7",
                _url: "",
                _body: "{${jsonMembers(v: {event_action: ["resolve", "trigger", "trigger", "trigger"][r._rank], dedup_key: r._id, client: "kapacitor"})},\"routing_key\":<secret 1>,\"images\":null,\"links\":null,\"payload\":{${jsonMembers(v: {summary: r._text, source: goText(v: r.host, absent: "unknown"), severity: ["info", "info", "warning", "critical"][r._rank], timestamp: string(v: r._time), class: "cpu_high", component: "", group: ""})},\"custom_details\":{\"result\":{\"series\":[{\"name\":\"cpu\"${if strings.strlen(v: eachName(names: from1Tags, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then "." else ""}")) > 0 then ",\"tags\":{${namedMembers(row: string(v: json.encode(v: r)), pattern: from1TagsPattern)}}" else ""},\"columns\":[\"time\"${eachName(names: from1Fields, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then ",${jsonOf(v: _key)}" else ""}")}],\"values\":[[${jsonOf(v: r._time)}${eachName(names: from1Fields, fn: (_key) => "${if exists columnNamed(r: r, name: _key) then ",${jsonOf(v: columnNamed(r: r, name: _key))}" else ""}")}]]}]}}}}",
                _check_id: "kapacitor/cpu_high/alert1",
                _id: r._id,
                _level: ["ok", "info", "warn", "crit"][r._rank],
                _message: r._text,
            }),
        )

send = (r) =>
    if r._endpoint == "slack-22ce1e48" then
        httpPost(
            url: secrets.get(key: "kapacitor.slack.url"),
            headers: ["Content-Type": "application/json"],
            body: r._body,
            timeout: 10s,
        )
    else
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

outbox = {bucket: "_monitoring", script: "kapacitor/cpu_high", node: "alert2", lookback: 1h}
turns = inTurn(outbox: outbox, endpoints: ["slack-22ce1e48", "pagerduty2-7875fbc7"])

// InfluxDB gives a run one thread for each result.
alert2State
    |> finished()
    |> yield(name: "saved")

// Nothing is sent before all of these are saved.
union(
    tables: [
        alert2State |> finished(),
        alert2Statuses |> finished(),
        alert2SlackRequests,
        hostsPageRequests,
    ],
)
    |> withUnsent(outbox: outbox)
    |> deliverTo(outbox: outbox, endpoint: turns[0], send: send)
    |> deliverTo(outbox: outbox, endpoint: turns[1], send: send)
