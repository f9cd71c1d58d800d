// Converted by tick2flux from data_disk.yaml
// verdict: exact
// key: kapacitor/data_disk
// reads: telegraf/autogen
// state: _monitoring
// couriers: topic-hosts-ace6b0db
// checksum: 6eeda38d42c7a47c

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
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "kapacitor/data_disk"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

OK = 0
CRITICAL = 3
LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

// The last value of each of the task's own series that `fn` picks.
stored = (fn, start=time(v: 0), stop) =>
    from(bucket: stateBucket)
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._script == stateOwner)
        |> filter(fn: fn)
        |> last()

// A run does all `since` the last one `until` now, in bounded steps. After a missed run, it first gives the agents
// time to send their backlog. With nothing to do, it reads one nanosecond of 1970.
spanToDo = () => {
    most = (a, b) => if int(v: a) > int(v: b) then int(v: a) else int(v: b)
    whole = (t) => t - (t - int(v: pace.phase)) % int(v: pace.grain)
    at = whole(t: int(v: now()))
    gap = int(v: pace.gap)
    due = at - int(v: pace.every)
    found =
        stored(fn: (r) => r._measurement == "tick2flux_progress_v1" and r._task == pace.part, stop: 1y)
            |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
            |> findRecord(fn: (key) => true, idx: 0)
    was = if exists found.done then found else {_time: now(), done: due, settled: due, resume: 0}
    resume = if at - int(v: was._time) > gap and int(v: catchUp) > 0 then at + int(v: pace.wait) else was.resume
    start = most(a: was.done, b: whole(t: at - most(a: catchUp, b: gap)))
    step = most(a: 10 * gap, b: if int(v: pace.grain) == int(v: pace.every) then 0s else 5m)
    end = if at < resume or at <= start then 0 else if at < start + step then at else whole(t: start + step)
    back = if pace.late == "lost" then 0 else int(v: lateness)
    since = if end == 0 then 0 else whole(t: most(a: if start > was.done then start else was.settled, b: start - back))
    settled = most(a: since, b: whole(t: end - back))
    kept = {done: was.done, settled: was.settled, resume: resume, skipped: 0}

    return {
        since: time(v: since),
        until: time(v: most(a: end, b: 1)),
        recalled: time(v: 1 + (if pace.late == "rewrite" or end == 0 then since else start)),
        saved: time(v: if pace.late == "rewrite" then settled else end),
        mark: if end == 0 then kept else {done: end, settled: settled, resume: resume, skipped: start - was.done},
    }
}

run = spanToDo()

// What earlier runs remembered: a row for each group, with the text in _saved. It sorts before every point.
recall = (node, start=time(v: 0)) =>
    stored(fn: (r) => r._measurement == "tick2flux_state_v1" and r._node == node, start: start, stop: run.recalled)
        |> filter(fn: (r) => r._value != "")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_script", "_node"])
        |> rename(columns: {_value: "_saved"})
        |> timeShift(duration: -36500d, columns: ["_time"])

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Puts before each group's rows the one that earlier runs left: its _rank, and _since when it has not been OK.
withLastLevels = (tables=<-, node, order=["_time"]) =>
    recall(node: node)
        |> map(fn: (r) => ({r with _rank: int(v: strings.split(v: r._saved, t: ",")[0])}))
        |> map(fn: (r) => ({r with _since: int(v: strings.split(v: r._saved, t: ",")[1])}))
        |> merged(other: tables)
        |> sort(columns: order)

// Passes its rows on, and remembers the text that `state` gives for each group's last. "" forgets the group.
// A text is written when it changes, and again after an hour, so that it does not expire.
remember = (tables=<-, node, state) => {
    stale = int(v: now()) - int(v: 36500d1h)
    saves =
        tables
            |> reduce(identity: {_value: "", _due: false}, fn: (r, accumulator) => {
                text = if exists r._saved then r._saved else state(r: r)
                isDue = if exists r._saved then int(v: r._time) < stale else text != accumulator._value

                return {_value: text, _due: isDue or accumulator._due}
            })
            |> filter(fn: (r) => r._due)
            |> set(key: "_script", value: stateOwner)
            |> set(key: "_node", value: node)
            // Last, since a map sorts the columns, and `to` makes another series of tags in another order.
            |> map(fn: (r) => ({r with _time: run.saved, _measurement: "tick2flux_state_v1", _field: "string"}))
            |> to(bucket: stateBucket)

    return tables |> merged(other: saves |> filter(fn: (r) => false))
}

// Keeps the rows that cause an event, each with the level _before it and its _duration, and remembers the last level.
trackLevels = (tables=<-, node, stateChangesOnly=false, at=(r) => r._time) =>
    tables
        |> duplicate(column: "_rank", as: "_step")
        |> difference(columns: ["_step"], keepFirst: true)
        |> filter(fn: (r) => r._rank != OK or r._step != 0)
        |> map(fn: (r) => {
            before = if exists r._step then r._rank - r._step else OK
            began = if before == OK and not exists r._saved then int(v: at(r: r)) else debug.null(type: "int")

            return {r with _before: before, _since: if exists r._saved then r._since else began}
        })
        |> fill(column: "_since", usePrevious: true)
        |> remember(node: node, state: (r) => if r._rank == OK then "" else "${r._rank},${r._since}")
        |> filter(fn: (r) => not exists r._saved and (r._rank != r._before or not stateChangesOnly))
        |> map(fn: (r) => ({r with _duration: int(v: at(r: r)) - r._since}))

// Counts the rows in a row for which fn holds, and gives the others -1. stateCount alone could add a second column.
numbered = (tables=<-, column, fn=(r) => true) =>
    tables |> drop(columns: [column]) |> stateCount(fn: fn, column: column)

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

// One of the parts of a remembered text.
savedPart = (text, index) => strings.split(v: text, t: ",")[index]

// Each batch comes once for each level that its group might have been _given. Keeps the one for the level that it had.
fromActualLevel = (tables=<-) =>
    tables
        |> scanned(
            step: (r, memory) => {
                after = if memory == "" then "0" else savedPart(text: memory, index: 1)
                before = if exists r._given and r._given > 0 then savedPart(text: memory, index: 0) else after
                isActual = exists r._saved or string(v: r._given) == before

                return "${before},${if isActual then string(v: r._rank) else after}"
            },
        )
        |> filter(fn: (r) => exists r._saved or string(v: r._given) == savedPart(text: r._memory, index: 0))

inOneTable = (tables=<-, order=["_time"]) => tables |> group() |> sort(columns: order)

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
WARNING = 2
INFO = 1

// tickscript.alert would stamp all of a run's statuses now(), and only one of each series would be stored.
option monitor.write = (tables=<-) => tables
writeStatuses = (tables=<-, check, name, tags, type="threshold", topic="") =>
    tables
        |> keep(fn: (column) => contains(value: column, set: tags) or column =~ /^_(time|measurement|duration)$/
            or column =~ /^_(id|text|details|rank)$/)
        |> stateCount(fn: (r) => true, column: "_n")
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
        |> stateCount(fn: (r) => true, column: "_n")
        |> map(fn: (r) => ({r with _queue: "tick2flux_outbox_v2", _endpoint: endpoint, _check_id: check,
            _handler: handler, _at: time(v: int(v: system.time()) + skip + r._n), _body: body(r), _url: url(r)}))
        |> to(bucket: stateBucket, measurementColumn: "_queue", timeColumn: "_at",
            tagColumns: ["_endpoint", "_check_id", "_handler"],
            fieldFn: (r) => ({arrival: int(v: r._arrival), request: "${int(v: run)} " + string(v: json.encode(v: {
                id: r._id, level: LEVELS[r._rank], message: r._text, time: r._time, arrival: r._arrival,
                url: r._url, body: r._body, timeout: string(v: int(v: timeout))}))}))
        |> drop(columns: ["_n"])

// A field holds a megabyte, and a longer one would fail every run from now on.
storable = (text, otherwise="{\"series\":null}") => if strings.strlen(v: text) < 400000 then text else otherwise
orEmpty = (v) => if exists v then string(v: v) else ""
holdsType = (v, type) => exists v and types.isType(v: v, type: type)

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) =>
    if holdsType(v: v, type: "float") and string(v: v) =~ /N|I/ then "null" else string(v: json.encode(v: v))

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
    // A newline, which no tag can hold, stands for a series that lacks the tag. `keep` needs a column that it has.
    values = tables |> keep(columns: [tag, "_time"]) |> fill(column: tag, value: "\n") |> namesIn(column: tag)
    quoted = values |> array.map(fn: (x) => if x == "\n" then "" else regexp.quoteMeta(v: x))

    return regexp.compile(v: if length(arr: values) > 1000 then ".*" else "^(${strings.joinStr(arr: quoted, v: "|")})$")
}

// Moves the task's mark, once all that the run stores has been stored.
finish = (tables=<-) => {
    mark = run.mark
    row = {mark with _time: now(), _measurement: "tick2flux_progress_v1", _script: stateOwner, _task: pace.part}

    return
        merged(tables: array.from(rows: [row]), other: tables |> filter(fn: (r) => false))
            |> group(columns: ["_measurement", "_script", "_task"])
            |> sort(columns: ["_time"])
            |> experimental.to(bucket: stateBucket)
}

// The times at which the run's windows or queries end.
ticksOf = (every=pace.every, after=run.since, upTo=run.until) => {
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
        if length(arr: ticks) > 1 then union(tables: ticks |> array.map(fn: (x) => at(x: x)))
        else if length(arr: ticks) == 1 then at(x: ticks[0])
        else at(x: time(v: 0)) |> filter(fn: (r) => false)
}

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
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

query1At = (tick) =>
    query1Series(start: date.sub(d: period, from: tick), stop: tick)
        |> filter(fn: (r) => r.host =~ query1Watched and r.path == "/data" and r._field == "used_percent")
        |> drop(columns: ["_start", "_stop"])
        |> tickscript.groupBy(columns: ["host", "_field"])
        |> keep(columns: ["host", "_field", "_time", "_value"])
        |> sort(columns: ["_time"])
        |> tickscript.select(fn: max, as: "used")
        |> drop(columns: ["_start", "_stop", "_measurement", "_field"])

eachTick(fn: query1At)
    |> withAllValues(fn: (r) => "[${jsonOf(v: r._time)},${jsonOf(v: r.used)}]")
    |> map(fn: (r) => ({r with
        _data: "{\"series\":[{\"name\":\"disk\",\"tags\":{\"host\":"
            + "${jsonText(v: if exists r.host then r.host else "")}},\"columns\":[\"time\","
            + "\"used\"],\"values\":[${r._data}]}]}",
    }))
    |> map(fn: (r) => ({r with _rank: if r.used > crit then CRITICAL else OK}))
    |> copied(values: [0, 1, 2, 3])
    |> map(fn: (r) => ({r with _given: int(v: r._copy)}))
    |> experimental.group(columns: ["_given"], mode: "extend")
    |> map(fn: (r) => ({r with
        _rank: if r._given == CRITICAL and r._rank < CRITICAL and not (r.used < crit - 5.0) then CRITICAL else r._rank,
    }))
    |> map(fn: (r) => ({r with _when: if r._rank == OK then r._tick else r._time}))
    |> group(columns: ["host"])
    |> withLastLevels(node: "alert1", order: ["_tick", "_given"])
    |> fromActualLevel()
    |> trackLevels(node: "alert1", stateChangesOnly: true, at: (r) => r._when)
    |> map(fn: (r) => ({r with _id: "disk/data/${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _time: r._when, _arrival: r._tick, _measurement: "disk"}))
    |> inOneTable(order: ["_tick", "_given"])
    |> enqueue(
        check: "kapacitor/data_disk/alert1",
        handler: "alert1.topic",
        endpoint: "topic-hosts-ace6b0db",
        body: (r) => {
            tagHost = orEmpty(v: if exists r.host then r.host else "")

            return jsonText(
                v: {
                    task: "data_disk",
                    name: "disk",
                    arrival: string(v: int(v: r._arrival)),
                    previousLevel: LEVELS[r._before],
                    duration: string(v: r._duration),
                    recoverable: string(v: true),
                    data: storable(text: r._data),
                    "tag:host": tagHost,
                },
            )
        },
    )
    |> writeStatuses(check: "kapacitor/data_disk/alert1", name: "data_disk", tags: ["host"], topic: "hosts")
    |> finish()
