// Converted by tick2flux from memory_rule.tick
// verdict: approximate
// - [http-out] A task cannot serve its latest points over HTTP, so whatever polls this `httpOut` gets
//     nothing. Alerts and writes are not affected. Accepted: Chronograf adds it to every rule, and nothing
//     polls it
// key: kapacitor/memory_rule
// reads: telegraf/autogen
// writes: chronograf/autogen
// state: _monitoring
// couriers: post-491248aa
// checksum: 8b14edac18d6aed7

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "math"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "memory_rule", every: 30s, offset: 20s}

// A threshold rule in the shape that Chronograf builds.
name = "Memory nearly full"
crit = 90

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "kapacitor/memory_rule"
statePart = "main"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

// The last value of each of the task's own series that `fn` picks.
stored = (kind="tick2flux_state_v1", fn, start=0, stop) =>
    from(bucket: stateBucket)
        |> range(start, stop)
        |> filter(fn: (r) => r._measurement == kind and r._script == stateOwner)
        |> filter(fn)
        |> last()

lastMark =
    stored(kind: "tick2flux_progress_v1", fn: (r) => r._task == statePart, stop: 1y)
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
        |> findRecord(fn: (key) => true, idx: 0)

mayWait = int(v: catchUp) > 0
greater = (a, b) => if a > b then a else b

// A run does all from the last one `until` now, in bounded steps, and looks for late points `since` the time that is
// settled. After a missed run it only stamps its mark a minute ahead, to let the agents send their backlog.
spanToDo = (present=int(v: now()), every=int(v: task.every), back=int(v: lateness)) => {
    was = if exists lastMark.done then lastMark else {_time: now(), done: present - every, settled: present - every}
    waits = present - int(v: was._time) > every and mayWait
    at = if waits or now() < was._time then was.done else greater(a: was.done, b: present)
    start = greater(a: was.done, b: at - greater(a: int(v: catchUp), b: every))
    end = at - greater(a: 0, b: at - start - greater(a: 10 * every, b: int(v: 5m)))
    since = if start > was.done then start else was.settled

    return {
        since: time(v: if end > start then since else 0),
        until: time(v: if end > start then end else 1),
        recalled: time(v: if end > start then start + 1 else 1),
        saved: time(v: end),
        mark: {_time: if waits then time(v: present + int(v: 1m)) else now(), done: end,
            settled: greater(a: since, b: end - back), skipped: start - was.done},
    }
}

run = spanToDo()

// Has no rows, and ends when its input has. A sort after a union with it waits for that.
finished = (tables=<-) => tables |> filter(fn: (r) => false) |> debug.opaque()

// Ends when both streams have.
alongside = (tables=<-, other) => union(tables: [tables |> finished(), other |> finished()])

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Moves the task's mark, once all that the run stores has been stored.
finish = (tables=<-, mark=run.mark) =>
    array.from(rows: [{mark with _measurement: "tick2flux_progress_v1", _script: stateOwner, _task: statePart}])
        |> merged(other: tables |> filter(fn: (r) => false))
        |> group(columns: ["_measurement", "_script", "_task"])
        |> sort(columns: ["_time"])
        |> wideTo(bucket: stateBucket)

// What earlier runs remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node, start=0) =>
    stored(fn: (r) => r._node == node, start: start, stop: run.recalled)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -36500d, columns: ["_time"])

CRITICAL = 3
WARNING = 2
INFO = 1
OK = 0

// Once an hour a run passes nothing over, and writes its state again so that it does not expire.
isNewHour = int(v: run.recalled) / int(v: 1h) != int(v: run.until) / int(v: 1h)

// Stores the text that `state` gives for each group's last row, if that has changed. "" forgets the group.
remember = (tables=<-, node, state, counts=(r) => true, passes=(r) => not exists r._saved) =>
    tables
        |> reduce(identity: {_value: "", _due: false}, fn: (r, accumulator) => {
            text = if exists r._saved then r._saved else if counts(r) then state(r) else accumulator._value
            isDue = if exists r._saved then isNewHour else accumulator._due or text != accumulator._value

            return {_value: text, _due: isDue}
        })
        |> filter(fn: (r) => r._due)
        |> map(fn: (r) => ({r with _time: run.saved, _measurement: "tick2flux_state_v1", _field: "string",
            _script: stateOwner, _node: "" + node}))
        |> to(bucket: stateBucket)
        |> filter(fn: (r) => false)
        |> merged(other: tables |> filter(fn: passes))

LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

// Keeps the points that cause an event, each with its _level, the rank _before it, its _duration and its texts.
// A group goes on from where the last run left it, which is saved as its rank and since when it has not been OK.
alert = (
    tables=<-, node, id=(r) => "", message=(r) => "", details=(r) => "", at=(r) => r._time, order=["_tick", "_time"],
    crit=(r) => false, warn=(r) => false, info=(r) => false, resets=(tables=<-) => tables, stateChangesOnly=false,
) =>
    recall(node)
        |> map(fn: (r) => ({r with _rank: int(v: strings.split(v: r._saved, t: ",")[0])}))
        |> merged(other: tables |> map(fn: (r) => ({r with _rank:
            if crit(r) then CRITICAL else if warn(r) then WARNING else if info(r) then INFO else OK})))
        |> sort(columns: order)
        |> resets()
        |> duplicate(column: "_rank", as: "_step")
        |> difference(columns: ["_step"], keepFirst: true)
        |> filter(fn: (r) => r._rank != OK or r._step != 0)
        |> map(fn: (r) => ({r with _before: if exists r._step then r._rank - r._step else OK, _since:
            if exists r._saved then int(v: strings.split(v: r._saved, t: ",")[1])
            else if r._step != r._rank then debug.null(type: "int") else int(v: at(r)),
        }))
        |> fill(column: "_since", usePrevious: true)
        |> remember(node: node, state: (r) => if r._rank == OK then "" else "${r._rank},${r._since}",
            passes: (r) => not exists r._saved and (r._rank != r._before or not stateChangesOnly))
        |> drop(columns: ["_saved"])
        |> map(fn: (r) => ({r with _id: id(r), _level: LEVELS[r._rank], _when: at(r),
            _duration: int(v: at(r)) - r._since}))
        |> map(fn: (r) => ({r with _text: message(r)}))
        |> map(fn: (r) => ({r with _details: details(r)}))

// All events in one table, numbered in the order in which Kapacitor would send them. `arrival` is when it would.
inTurn = (tables=<-, measurement, arrival=(r) => r._time, order=["_tick", "_time"]) =>
    tables
        |> map(fn: (r) => ({r with _time: r._when, _arrival: arrival(r), _measurement: measurement(r)}))
        |> group()
        |> sort(columns: order)
        |> stateCount(fn: (r) => true, column: "_n")

jsonText = (v) => string(v: json.encode(v: v))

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

// An event as Kapacitor posts it. `data` is JSON already.
alertJson = (r, details, data, recoverable=true) =>
    strings.trimSuffix(suffix: "}", v: jsonText(v: {id: r._id, message: r._text, details: details, time: r._time,
        duration: r._duration, level: LEVELS[r._rank], previousLevel: LEVELS[r._before], recoverable: recoverable}))
        + ",\"data\":${data}}"

// The same for JSON, which has escaped the other characters already.
jsonInHtml = (v) => {
    quotes = strings.replaceAll(v: strings.replaceAll(v: v, t: "\"", u: "&#34;"), t: "'", u: "&#39;")

    return strings.replaceAll(v: quotes, t: "+", u: "&#43;")
}

// What rounding takes from the product a * b, by Dekker's method.
productError = (a, b) => {
    aHigh = a * 134217729.0 - (a * 134217729.0 - a)
    bHigh = b * 134217729.0 - (b * 134217729.0 - b)

    return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh)
}

padded = (v, width, pad) => {
    room = width - strings.strlen(v: v)

    return if room > 0 then strings.repeat(v: pad, i: room) + v else v
}

// Flux ends a large float with zeros. Go gives its true digits, and so does this up to 1e33.
decimalOf = (size) => {
    unit = math.pow10(n: 18)
    low = math.mod(x: size, y: unit)

    return
        if size < math.pow10(n: 15) or size > math.pow10(n: 33) then string(v: size)
        else if size < unit then string(v: int(v: size))
        else string(v: math.round(x: (size - low) / unit)) + padded(v: string(v: int(v: low)), width: 18, pad: "0")
}

// Rounds the float's exact value, a tie going to the even digit.
fixedPoint = (v, places) => {
    scale = math.pow10(n: places)
    small = math.mod(x: math.abs(x: v), y: 2.0)
    scaled = small * scale
    lost = if scaled - math.floor(x: scaled) == 0.5 then productError(a: small, b: scale) else 0.0
    units = if lost == 0.0 then math.roundtoeven(x: scaled) else scaled + math.copysign(x: 0.5, y: lost)
    whole = math.abs(x: v) - small + math.floor(x: units / scale)
    decimals = padded(v: string(v: math.mod(x: units, y: scale)), width: places, pad: "0")
    sign = if math.signbit(x: v) then "-" else ""

    return
        if string(v: v) =~ /N|I/ then string(v: v)
        else sign + decimalOf(size: whole) + (if places > 0 then "." + decimals else "")
}

orEmpty = (v) => if exists v then string(v: v) else ""

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) => if exists v and string(v) =~ /^(NaN|.Inf)$/ and types.isType(v: v, type: "float") then "null"
    else jsonText(v)

// A point as Kapacitor posts it, from the JSON of its parts.
pointJson = (name, tags, time, fields) => {
    member = /[{,]("(?:[^"\\]|\\.)*"):("(?:[^"\\]|\\.)*"|[^,}]*)}?/
    each = (part) => if fields == "{}" then "" else regexp.replaceAllString(r: member, v: fields, t: part)

    return
        "{\"series\":[{\"name\":${name}${if tags == "{}" then "" else ",\"tags\":" + tags},"
            + "\"columns\":[\"time\"${each(part: ",$1")}],\"values\":[[${time}${each(part: ",$2")}]]}]}"
}

// The named columns of a row as a JSON object, without its nulls. One pattern is far quicker than a call for each name.
jsonOfColumns = (r, names) => {
    quoted = "\"(?:[^\"\\\\]|\\\\.)*\""
    choice = strings.joinStr(arr: names |> array.map(fn: (x) => regexp.quoteMeta(v: jsonText(v: x))), v: "|")
    pattern = "([{,](?:${choice}):(?:${quoted}|[^n,}][^,}]*))|[{,]${quoted}:(?:${quoted}|[^,}]*)|}"
    members = regexp.replaceAllString(r: regexp.compile(v: pattern), v: jsonText(v: r), t: "$1")

    return "{${strings.trimLeft(v: members, cutset: "{,")}}"
}

// The texts that `fn` gives for the names, one after another.
eachName = (names, fn) => strings.joinStr(arr: array.map(arr: names, fn: (x) => "${fn(_key: x)}"), v: "")

// Null if the row has no such column.
columnNamed = (r, name) => record.get(r: r, key: name, default: debug.null())

// The same for a row that may hold NaN or an infinity, which json.encode refuses.
jsonOfAnyColumns = (r, names) =>
    if display(v: r) !~ /NaN|Inf/ then jsonOfColumns(r: r, names: names)
    else
        "{" + strings.trimPrefix(prefix: ",", v: eachName(names: names, fn: (_key) => "${
            if exists columnNamed(r: r, name: _key) then
                ",${jsonOf(v: _key)}:${jsonOf(v: columnNamed(r: r, name: _key))}"
            else ""
        }")) + "}"

// A row for each point of one field, with its value under this name.
asField = (tables=<-, name) =>
    tables |> drop(columns: ["_start", "_stop", "_measurement", "_field"]) |> rename(columns: {_value: name})

// The distinct texts in a column, sorted.
namesIn = (tables=<-, column) =>
    tables
        |> keep(columns: [column])
        |> group()
        |> distinct(column: column)
        |> sort()
        |> findColumn(fn: (key) => true, column: "_value")

// A sorted list of names with some added and some taken out.
changedNames = (names, add=[], remove=[]) =>
    array.from(rows: names |> array.concat(v: add) |> array.concat(v: [""]) |> array.map(fn: (x) => ({name: x})))
        |> filter(fn: (r) => r.name != "" and not contains(value: r.name, set: remove |> array.concat(v: [""])))
        |> namesIn(column: "name")

// Writes the named tags and fields of each row. A row may lack some of them.
writePoints = (tables=<-, bucket, tags, fields, order=["_time"]) =>
    tables
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> sort(columns: order)
        |> keep(columns: tags |> array.concat(v: fields) |> array.concat(v: ["_measurement", "_time"]))
        |> experimental.to(bucket: bucket)

// The tags of the series that are read, sorted. Storage finds them with no table for each series.
tagsRead = (tables=<-) =>
    tables
        |> group(columns: ["_measurement", "_field"])
        |> last()
        |> columns()
        |> filter(fn: (r) => r._value !~ /^_(start|stop|time|value|measurement|field|name|nobody)$/)
        |> namesIn(column: "_value")

// Keeps the points of each series that come after the last one which an earlier run saw. That is stored as the
// time of the next nanosecond.
unseen = (tables=<-, node) =>
    recall(node: node, start: run.since)
        |> map(fn: (r) => ({r with _time: time(v: int(v: r._saved))}))
        |> merged(other: tables)
        |> sort(columns: ["_time", "_saved"], desc: true)
        |> fill(column: "_saved", usePrevious: true)
        |> filter(fn: (r) => not exists r._saved)
        |> drop(columns: ["_saved"])

// Passes each point on once, however many runs read it. A table has its last point first.
onceEach = (tables=<-, node) => {
    points = tables |> unseen(node)

    return
        points
            |> limit(n: 1)
            |> remember(node: node, state: (r) => string(v: int(v: r._time) + 1), passes: (r) => false)
            |> merged(other: points)
}

// Matches the values that a tag has in these rows, and in the groups that the `nodes` remember. A great many are
// cheaper to read than to name. A newline, which no tag can hold, stands for a series that lacks the tag.
anyValueOf = (tables=<-, tag, nodes) => {
    values =
        stored(fn: (r) => r._node =~ nodes, stop: run.recalled)
            |> filter(fn: (r) => r._value != "")
            |> merged(other: tables)
            |> keep(columns: [tag, "_time", "_start"])
            |> fill(column: tag, value: "\n")
            |> group()
            |> distinct(column: tag)
            |> findColumn(fn: (key) => true, column: "_value")
            |> array.map(fn: (x) => if x == "\n" then "()" else regexp.quoteMeta(v: x))

    return regexp.compile(v: if length(arr: values) > 1000 then ".*" else "^(${strings.joinStr(arr: values, v: "|")})$")
}

// With no group to look at, a run has nothing more to do.
unlessQuiet = (watched, fn) =>
    if isNewHour or regexp.getString(r: watched) != "^()$" then fn() |> debug.opaque()
    else array.from(rows: [run.mark]) |> debug.opaque()

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: run.since, stop: run.until)
        |> filter(fn: (r) => r._measurement == "mem")

from1Crossings = () => from1Series() |> filter(fn: (r) => r._field == "used_percent" and r._value > crit)

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Crossings()
        |> last()
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unseen(node: "from1/seen")
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

closerLook = () => {
    // Only the groups that crossed before the last run, or are not OK, have a use for points from before it.
    from1Behind =
        from1Crossings()
            |> filter(fn: (r) => r.host =~ from1Watched)
            |> first()
            |> filter(fn: (r) => r._time < run.recalled)
            |> anyValueOf(tag: "host", nodes: /^alert1$/)
    from1Tags =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched and r._field == "used_percent")
            |> tagsRead()
    data =
        from1Series()
            |> filter(fn: (r) => r.host =~ from1Watched and r._field == "used_percent")
            |> asField(name: "used_percent")
            |> onceEach(node: "from1/seen")
            |> filter(fn: (r) => r._time >= run.recalled or not exists r.host or r.host =~ from1Behind)
            |> map(fn: (r) => ({r with value: r.used_percent}))
    alert1Changes =
        data
            |> group(columns: ["host"])
            |> alert(
                node: "alert1",
                id: (r) => "Memory nearly full-host=${orEmpty(v: r.host)}",
                message: (r) => "${r._id}: ${fixedPoint(v: r.value, places: 0)}% used",
                crit: (r) => r.value > crit,
                stateChangesOnly: true,
            )
    alert1Body = (r) => {
        details = jsonInHtml(
            v: "{\"Name\":\"mem\",\"TaskName\":\"memory_rule\",\"Group\":"
                + "${jsonText(v: "host=${orEmpty(v: r.host)}")},\"Tags\":${jsonOfAnyColumns(r: r, names: from1Tags)},"
                + "\"ServerInfo\":{\"Hostname\":\"localhost\",\"ClusterID\":\"\",\"ServerID\":\"\"},\"ID\":"
                + "${jsonText(v: r._id)},\"Fields\":{\"value\":${jsonOf(v: r.value)}},\"Level\":\"${r._level}\","
                + "\"Time\":${jsonText(v: r._time)},\"Duration\":${string(v: r._duration)},\"Message\":"
                + "${jsonText(v: r._text)}}\n",
        )
        data = pointJson(
            name: "\"mem\"",
            tags: jsonOfAnyColumns(r: r, names: from1Tags),
            time: jsonText(v: r._time),
            fields: "{\"value\":${jsonOf(v: r.value)}}",
        )

        return alertJson(r: r, details: details, data: data)
    }
    alert1Tags = changedNames(names: from1Tags, add: ["level", "alertID"])
    trigger =
        alert1Changes
            |> map(fn: (r) => ({r with level: r._level, alertID: r._id, message: r._text, duration: r._duration}))
    influxDBOut1Tags = changedNames(names: alert1Tags, add: ["alertName"])
    influxDBOut1 =
        trigger
            |> set(key: "_measurement", value: "alerts")
            |> set(key: "alertName", value: name)
            |> writePoints(
                bucket: "chronograf/autogen",
                tags: influxDBOut1Tags,
                fields: ["duration", "message", "value"],
            )

    return
        alert1Changes
            |> inTurn(measurement: (r) => "mem")
            |> enqueue(
                check: "${stateOwner}/alert1",
                handler: "alert1.post",
                endpoint: "post-491248aa",
                body: alert1Body,
            )
            |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"])
            |> alongside(other: influxDBOut1)
}

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
