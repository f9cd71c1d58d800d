// Converted by tick2flux from cpu_busy.tick
// verdict: exact
// key: kapacitor/cpu_busy
// reads: telegraf/autogen
// state: _monitoring
// couriers: slack-ef93a60a
// checksum: e143d8ee9a8dec8e

import "array"
import "contrib/bonitoo-io/tickscript"
import "date"
import "experimental"
import "experimental/record"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"

option task = {name: "cpu_busy", every: 1m, offset: 15s}

// Percent of all cores in use, over five minutes.
busy = 75.0
period = 5m

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h
lateness = 0s

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "kapacitor/cpu_busy"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "lost", wait: 1m}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

OK = 0
WARNING = 2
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

// Each row once for each window that it is in. Kapacitor sends only those with a point in their last `every`.
windows = (tables=<-, period, every=pace.every, ticks=ticksOf()) => {
    rowsAt = (tick) => tables |> filter(fn: (r) => r._time < tick and int(v: tick) - int(v: r._time) <= int(v: period))

    return
        eachTick(fn: rowsAt, ticks: ticks)
            |> sort(columns: ["_time"], desc: true)
            |> map(fn: (r) => ({r with _fresh: if int(v: r._tick) - int(v: r._time) > int(v: every) then 0 else 1}))
            |> cumulativeSum(columns: ["_fresh"])
            |> filter(fn: (r) => r._fresh > 0)
            |> sort(columns: ["_time"])
}

jsonText = (v) => string(v: json.encode(v: v))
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

// A row for each point, with a column for each field. A tag hides a field of the same name.
asPoints = (tables=<-, mayClash=true) =>
    (if not mayClash then tables
    else tables |> filter(fn: (r) => r._field == "_value" or record.get(r: r, key: r._field, default: "") == ""))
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

// ---- The pipeline -------------------------------------------------------------------------------

from1Series = () =>
    from(bucket: "telegraf/autogen")
        |> range(start: date.sub(d: period, from: date.add(d: task.every, to: run.since)), stop: run.until)
        |> filter(fn: (r) => r._measurement == "cpu" and r.cpu == "cpu-total")

// Only the groups that cross a threshold, or are not OK, need a closer look.
from1Watched =
    from1Series()
        |> filter(fn: (r) => r._field == "usage_user" and r._value >= busy)
        |> last()
        |> merged(other: recall(node: "alert1"))
        |> anyValueOf(tag: "host")

from1Series()
    |> filter(fn: (r) => r.host =~ from1Watched)
    |> asPoints()
    |> group(columns: ["host"])
    |> windows(period: period)
    |> filter(fn: (r) => exists r.usage_user)
    |> tickscript.compute(column: "usage_user", fn: mean, as: "mean")
    |> map(fn: (r) => ({r with _time: r._tick}))
    |> group(columns: ["host"])
    |> map(fn: (r) => ({r with _rank: if r.mean > busy then WARNING else OK}))
    |> withLastLevels(node: "alert1", order: ["_tick", "_time"])
    |> trackLevels(node: "alert1", stateChangesOnly: true)
    |> map(fn: (r) => ({r with _id: "busy/${if exists r.host then r.host else ""}"}))
    |> map(fn: (r) => ({r with _text: "${r._id} is ${LEVELS[r._rank]}"}))
    |> map(fn: (r) => ({r with _arrival: r._tick, _measurement: "cpu"}))
    |> inOneTable(order: ["_tick", "_time"])
    |> enqueue(
        check: "kapacitor/cpu_busy/alert1",
        handler: "alert1.slack",
        endpoint: "slack-ef93a60a",
        body: (r) => {
            color = if r._rank == CRITICAL then "danger" else if r._rank == WARNING then "warning" else "good"
            attachments = [{fallback: r._text, text: r._text, color: color, mrkdwn_in: ["text"]}]

            return jsonText(
                v: {channel: "#alerts", username: "kapacitor", icon_emoji: "", text: "", attachments: attachments},
            )
        },
    )
    |> writeStatuses(check: "kapacitor/cpu_busy/alert1", name: "cpu_busy", tags: ["host"])
    |> finish()
