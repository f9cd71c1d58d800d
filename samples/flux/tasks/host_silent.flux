// Converted by tick2flux from host_silent.tick
// verdict: exact
// key: kapacitor/host_silent
// reads: telegraf/autogen
// state: _monitoring
// couriers: topic-hosts-ace6b0db
// checksum: e2d92a64dacefcab

import "array"
import "contrib/bonitoo-io/tickscript"
import "experimental"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "strings"
import "system"
import "types"

option task = {name: "host_silent", every: 2m, offset: 17s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "kapacitor/host_silent"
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

inOneTable = (tables=<-, order=["_time"]) => tables |> group() |> sort(columns: order)

// A row that stands for each table, and outlives the table's points.
headsOf = (tables=<-) => tables |> limit(n: 1) |> reduce(identity: {_head: 1}, fn: (r, accumulator) => ({_head: 1}))

// Each row once for each value, which it has as text in _copy.
copied = (tables=<-, values) => {
    copy = (x) => tables |> set(key: "_copy", value: string(v: x)) |> debug.opaque()

    return
        if length(arr: values) > 1 then union(tables: values |> array.map(fn: (x) => copy(x: x)))
        else if length(arr: values) == 1 then copy(x: values[0])
        else tables |> filter(fn: (r) => false) |> debug.opaque()
}

// Each group's total at each tick from when it was first seen, after its recalled row if it has one.
// Until any group is seen, Kapacitor reports a total of 0 for _nobody.
totalsAt = (tables=<-, node, ticks, isGrouped) => {
    recalled = recall(node: node) |> map(fn: (r) => ({r with _tracked: int(v: r._saved)}))
    timesOf = (tables=<-) =>
        tables
            |> keep(columns: ["_time"])
            |> sort(columns: ["_time"])
            |> findColumn(fn: (key) => true, column: "_time")
    known =
        if isGrouped then
            stored(
                fn: (r) => r._measurement == "tick2flux_state_v1" and r._node == node and not exists r._nobody,
                stop: run.recalled,
            )
                |> timesOf()
        else []
    seen = if isGrouped and length(arr: known) == 0 then tables |> timesOf() else []
    firstSeen = if length(arr: known) > 0 then time(v: 0) else if length(arr: seen) > 0 then seen[0] else run.until
    zero = array.from(rows: [{_time: time(v: 1), _tracked: 0}]) |> debug.opaque()
    nobody = zero |> set(key: "_nobody", value: "true") |> group(columns: ["_nobody"])
    hasNobody = length(arr: ticks) > 0 and firstSeen >= ticks[0]
    groups =
        tables
            |> map(fn: (r) => ({r with _tracked: 1}))
            |> merged(other: recalled)
            |> merged(other: if isGrouped then nobody else zero)
            |> filter(fn: (r) => not exists r._nobody or hasNobody)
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
            |> filter(fn: (r) =>
                exists r._saved or r._head == 1 and r._known > 0 and (not exists r._nobody or r._time <= firstSeen),
            )
            |> drop(columns: ["_head", "_known", "_copy"])
}

// How many points each group has had since the tick before, as `emitted`. A group's first tick has no value.
growthOfTotals = (tables=<-) =>
    tables
        |> difference(columns: ["_tracked"])
        |> map(fn: (r) => ({r with emitted: float(v: r._tracked)}))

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

orEmpty = (v) => if exists v then string(v: v) else ""
holdsType = (v, type) => exists v and types.isType(v: v, type: type)

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) =>
    if holdsType(v: v, type: "float") and string(v: v) =~ /N|I/ then "null" else string(v: json.encode(v: v))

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

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "system")
    |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
    |> unique(column: "_time")
    |> group(columns: ["host"])
    |> totalsAt(node: "derivative1", ticks: ticksOf(), isGrouped: true)
    |> remember(node: "derivative1", state: (r) => "0")
    |> growthOfTotals()
    |> map(fn: (r) => ({r with _rank: if r.emitted <= crit then CRITICAL else OK}))
    |> withLastLevels(node: "alert1")
    |> trackLevels(node: "alert1", stateChangesOnly: true)
    |> map(fn: (r) => ({r with _id: "silent/${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with
        _text: "${if exists r.host then r.host else ""} "
            + "${if LEVELS[r._rank] == "OK" then "reports again" else "has stopped reporting"}",
    }))
    |> map(fn: (r) => ({r with _arrival: r._time, _measurement: "stats"}))
    |> inOneTable()
    |> enqueue(
        check: "kapacitor/host_silent/alert1",
        handler: "alert1.topic",
        endpoint: "topic-hosts-ace6b0db",
        body: (r) => {
            data = "{\"series\":[{\"name\":\"stats\",\"tags\":{\"host\":"
                + "${jsonText(v: if exists r.host then r.host else "")}},\"columns\":[\"time\","
                + "\"emitted\"],\"values\":[[${jsonOf(v: r._time)},${jsonOf(v: r.emitted)}]]}]}"
            tagHost = orEmpty(v: if exists r.host then r.host else "")

            return jsonText(
                v: {
                    task: "host_silent",
                    name: "stats",
                    arrival: string(v: int(v: r._arrival)),
                    previousLevel: LEVELS[r._before],
                    duration: string(v: r._duration),
                    recoverable: string(v: true),
                    data: data,
                    "tag:host": tagHost,
                },
            )
        },
    )
    |> writeStatuses(
        check: "kapacitor/host_silent/alert1",
        name: "host_silent",
        tags: ["host"],
        type: "deadman",
        topic: "hosts",
    )
    |> finish()
