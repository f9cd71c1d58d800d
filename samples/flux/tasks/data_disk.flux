// Converted by tick2flux from data_disk.yaml
// verdict: exact
// key: kapacitor/data_disk
// reads: telegraf/autogen
// state: _monitoring
// couriers: topic-hosts-ace6b0db
// checksum: 4a037383025a4e5b

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "data_disk", every: 5m, offset: 20s}

// Percent used.
crit = 85.0
period = 5m

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "kapacitor/data_disk"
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

// A run does all `since` the last one `until` now, ten intervals at most. After a missed run it only stamps its mark
// a minute ahead, to let the agents send their backlog. With nothing to do, it reads one nanosecond of 1970.
spanToDo = (present=int(v: now()), every=int(v: task.every)) => {
    was = if exists lastMark.done then lastMark else {_time: now(), done: present / every * every - every}
    waits = present - int(v: was._time) > every and mayWait
    at = if waits or now() < was._time then was.done else present
    start = greater(a: was.done, b: at - greater(a: int(v: catchUp), b: every))
    end = greater(a: start, b: (if at < start + 10 * every then at else start + 10 * every) / every * every)

    return {
        every: task.every,
        since: time(v: if end > start then start / every * every else 0),
        until: time(v: if end > start then end else 1),
        recalled: time(v: if end > start then start + 1 else 1),
        saved: time(v: end),
        mark: {_time: if waits then time(v: present + int(v: 1m)) else now(), done: end, settled: end,
            skipped: start - was.done},
    }
}

run = spanToDo()

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Moves the task's mark, once all that the run stores has been stored.
finish = (tables=<-, mark=run.mark) =>
    array.from(rows: [{mark with _measurement: "tick2flux_progress_v1", _script: stateOwner, _task: statePart}])
        |> merged(other: tables |> filter(fn: (r) => false))
        |> group(columns: ["_measurement", "_script", "_task"])
        |> sort(columns: ["_time"])
        |> wideTo(bucket: stateBucket)

// The times at which the run's windows or queries end.
ticksOf = (every=run.every, after=run.since, upTo=run.until) => {
    count = if int(v: run.since) == 0 then 0 else (int(v: upTo) - int(v: after)) / int(v: every)

    return
        linearBins(start: 1.0, width: 1.0, count: count, infinity: false)
            |> array.map(fn: (x) => time(v: int(v: after) + int(v: x) * int(v: every)))
}

// What `fn` gives for each tick, which it has in its key as _tick.
eachTick = (fn, ticks=ticksOf()) => {
    at = (x) =>
        fn(tick: x)
            |> map(fn: (r) => ({r with _tick: x}))
            |> experimental.group(columns: ["_tick"], mode: "extend")
            |> debug.opaque()

    return
        if length(arr: ticks) > 1 then union(tables: ticks |> array.map(fn: (x) => at(x)))
        else if length(arr: ticks) == 1 then at(x: ticks[0])
        else at(x: time(v: 0)) |> filter(fn: (r) => false)
}

OK = 0
CRITICAL = 3
LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

// What earlier runs remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node, start=0) =>
    stored(fn: (r) => r._node == node, start: start, stop: run.recalled)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -36500d, columns: ["_time"])

WARNING = 2
INFO = 1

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

// Counts the rows in a row for which fn holds, and gives the others -1. stateCount alone could add a second column.
numbered = (tables=<-, column, fn=(r) => true) =>
    tables |> drop(columns: [column]) |> stateCount(fn: fn, column: column)

// Goes through each table in order, and gives each row the _memory that `step` makes of it and of the one before.
// A recalled row's is what was saved.
scanned = (tables=<-, step) => {
    counted = tables |> numbered(column: "_row")
    traces =
        counted
            |> reduce(identity: {_memory: "", _trace: ""}, fn: (r, accumulator) => {
                next = if exists r._saved then r._saved else step(r: r, memory: accumulator._memory)

                return {_memory: next, _trace: accumulator._trace + next + "\n"}
            })

    return
        counted
            |> merged(other: traces)
            |> sort(columns: ["_row"])
            |> fill(column: "_trace", usePrevious: true)
            |> filter(fn: (r) => exists r._row)
            |> map(fn: (r) => ({r with _memory: strings.splitN(v: r._trace, t: "\n", i: r._row + 1)[r._row - 1]}))
            |> drop(columns: ["_row", "_trace"])
}

// One of the parts of a remembered text.
savedPart = (text, index) => strings.split(v: text, t: ",")[index]

// Each batch comes once for each level that its group might have been _given. Keeps the one for the level that it had.
// The memory is the group's level, and then the one before this batch.
fromActualLevel = (tables=<-) =>
    tables
        |> scanned(step: (r, memory) => {
            level = if memory == "" then "0" else savedPart(text: memory, index: 0)
            before = if r._given > 0 then savedPart(text: memory, index: 1) else level

            return "${if string(v: r._given) == before then string(v: r._rank) else level},${before}"
        })
        |> filter(fn: (r) => exists r._saved or string(v: r._given) == savedPart(text: r._memory, index: 1))

// All events in one table, numbered in the order in which Kapacitor would send them. `arrival` is when it would.
inTurn = (tables=<-, measurement, arrival=(r) => r._time, order=["_tick", "_time"]) =>
    tables
        |> map(fn: (r) => ({r with _time: r._when, _arrival: arrival(r), _measurement: measurement(r)}))
        |> group()
        |> sort(columns: order)
        |> stateCount(fn: (r) => true, column: "_n")

// Each row once for each value, which it has as text in _copy.
copied = (tables=<-, values) => {
    copy = (x) => tables |> set(key: "_copy", value: string(v: x)) |> debug.opaque()

    return
        if length(arr: values) > 1 then union(tables: values |> array.map(fn: (x) => copy(x: x)))
        else if length(arr: values) == 1 then copy(x: values[0])
        else tables |> filter(fn: (r) => false) |> debug.opaque()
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
            summary:
                tables |> reduce(identity: {_data: ""}, fn: (r, accumulator) =>
                    ({_data: accumulator._data + (if accumulator._data == "" then "" else ",") + fn(r: r)})),
            column: "_data",
        )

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

// A field holds a megabyte, and a longer one would fail every run from now on.
storable = (text, otherwise="{\"series\":null}") => if strings.strlen(v: text) < 400000 then text else otherwise
orEmpty = (v) => if exists v then string(v: v) else ""

// A query gives each series every tag of its grouping, if only as "".
tagOf = (v) => if exists v then v else ""

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) => if exists v and string(v) =~ /^(NaN|.Inf)$/ and types.isType(v: v, type: "float") then "null"
    else jsonText(v)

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

query1Series = (start, stop) =>
    from(bucket: "telegraf/autogen")
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._measurement == "disk")

// Only the groups that cross a threshold, or are not OK, need a closer look.
query1Watched =
    query1Series(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._field == "used_percent" and r._value > crit)
        |> last()
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r.path == "/data" and r._field == "used_percent")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> keep(columns: ["host", "_field", "_time", "_value"])
        |> sort(columns: ["_time"])
        |> tickscript.select(fn: max, as: "used")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])

closerLook = () =>
    eachTick(fn: query1At)
        |> withAllValues(fn: (r) => "[${jsonText(v: r._time)},${jsonOf(v: r.used)}]")
        |> map(fn: (r) => ({r with
            _data: "{\"series\":[{\"name\":\"disk\",\"tags\":{\"host\":${jsonText(v: tagOf(v: r.host))}},"
                + "\"columns\":[\"time\",\"used\"],\"values\":[${r._data}]}]}",
        }))
        |> map(fn: (r) => ({r with _rank: if r.used > crit then CRITICAL else OK}))
        |> copied(values: [0, 1, 2, 3])
        |> map(fn: (r) => ({r with _given: int(v: r._copy)}))
        |> experimental.group(columns: ["_given"], mode: "extend")
        |> map(fn: (r) => ({r with
            _rank:
                if r._given == CRITICAL and r._rank < CRITICAL and not (r.used < crit - 5.0) then CRITICAL else r._rank,
        }))
        |> group(columns: ["host"])
        |> alert(
            node: "alert1",
            id: (r) => "disk/data/${tagOf(v: r.host)}",
            message: (r) => "${r._id} is ${r._level}",
            crit: (r) => r._rank == CRITICAL,
            resets: (tables=<-) => tables |> fromActualLevel(),
            stateChangesOnly: true,
            at: (r) => if r._rank == OK then r._tick else r._time,
            order: ["_tick", "_given"],
        )
        |> inTurn(measurement: (r) => "disk", arrival: (r) => r._tick, order: ["_tick", "_given"])
        |> enqueue(
            check: "${stateOwner}/alert1",
            handler: "alert1.topic",
            endpoint: "topic-hosts-ace6b0db",
            body: (r) =>
                jsonText(
                    v: {
                        task: "data_disk",
                        name: "disk",
                        arrival: string(v: int(v: r._arrival)),
                        previousLevel: LEVELS[r._before],
                        duration: string(v: r._duration),
                        recoverable: string(v: true),
                        data: storable(text: r._data),
                        "tag:host": orEmpty(v: tagOf(v: r.host)),
                    },
                ),
        )
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"], topic: "hosts")

unlessQuiet(watched: query1Watched, fn: closerLook) |> finish()
