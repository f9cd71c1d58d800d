// Converted by tick2flux from host_silent.tick
// verdict: exact
// key: kapacitor/host_silent
// reads: telegraf/autogen
// state: _monitoring
// couriers: topic-hosts-ace6b0db
// checksum: 3dfb1c470466758e

import "array"
import "contrib/bonitoo-io/tickscript"
import "influxdata/influxdb/monitor"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "host_silent", every: 2m, offset: 17s}

crit = 0.0

// How far back the task goes after missed runs. It sees only the points that come within its offset.
catchUp = 1h

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "kapacitor/host_silent"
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

LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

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

// The times at which the run's windows or queries end.
ticksOf = (every=run.every, after=run.since, upTo=run.until) => {
    count = if int(v: run.since) == 0 then 0 else (int(v: upTo) - int(v: after)) / int(v: every)

    return
        linearBins(start: 1.0, width: 1.0, count: count, infinity: false)
            |> array.map(fn: (x) => time(v: int(v: after) + int(v: x) * int(v: every)))
}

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
// An _empty row stands for a batch, which shows its group even if it has no points.
// Until any group is seen, Kapacitor reports a total of 0 for _nobody.
totalsAt = (tables=<-, node, isGrouped, ticks=ticksOf(), isWatched=(r) => true) => {
    recalled =
        recall(node: node)
            |> filter(fn: (r) => exists r._nobody or isWatched(r))
            |> map(fn: (r) => ({r with _tracked: int(v: r._saved)}))
    timesOf = (tables=<-) =>
        tables
            |> keep(columns: ["_time"])
            |> sort(columns: ["_time"])
            |> findColumn(fn: (key) => true, column: "_time")
    known =
        if isGrouped then stored(fn: (r) => r._node == node and not exists r._nobody, stop: run.recalled) |> timesOf()
        else []
    seen = if isGrouped and length(arr: known) == 0 then tables |> timesOf() else []
    firstSeen = if length(arr: known) > 0 then time(v: 0) else if length(arr: seen) > 0 then seen[0] else run.until
    zero = array.from(rows: [{_time: time(v: 1), _tracked: 0}]) |> debug.opaque()
    nobody = zero |> set(key: "_nobody", value: "true") |> group(columns: ["_nobody"])
    hasNobody = length(arr: ticks) > 0 and firstSeen >= ticks[0]
    groups =
        tables
            |> map(fn: (r) => ({r with _tracked: if exists r._empty then 0 else 1}))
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

orEmpty = (v) => if exists v then string(v: v) else ""

// A query gives each series every tag of its grouping, if only as "".
tagOf = (v) => if exists v then v else ""

// A value as Go's encoding/json gives it. JSON has no NaN and no infinities, so these become null.
jsonOf = (v) => if exists v and string(v) =~ /^(NaN|.Inf)$/ and types.isType(v: v, type: "float") then "null"
    else jsonText(v)

// Whether the run has a single window, query or count to judge.
isOneInterval = int(v: run.until) - int(v: run.since) == int(v: run.every)

// A row for each group that has no series with enough points, or that `node` has not seen yet. With no group at all,
// there is a row that stands for none.
silentOrNew = (tables=<-, tag, node, isTooFew) =>
    stored(fn: (r) => r._node == node, stop: run.recalled)
        |> group()
        |> filter(fn: (r) => not exists r._nobody)
        |> map(fn: (r) => ({r with _key: "_known", _value: 0}))
        |> merged(other: tables |> count() |> group() |> sort() |> set(key: "_key", value: "_count"))
        |> merged(other: array.from(rows: [{_key: "_nobody", _value: 0}]))
        |> fill(column: tag, value: "\n")
        |> pivot(rowKey: [tag], columnKey: ["_key"], valueColumn: "_value")
        |> sort(columns: [tag], desc: true)
        |> fill(column: "_n", value: 1)
        |> cumulativeSum(columns: ["_n"])
        |> filter(fn: (r) =>
            if exists r._known and exists r._count then
                isNewHour or not isOneInterval or isTooFew(r: {_value: r._count})
            else exists r._known or exists r._count or r._n == 1)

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
        |> filter(fn: (r) => r._measurement == "system")

// Only the groups that are silent, new or not OK need a closer look.
from1Watched =
    from1Series()
        |> silentOrNew(tag: "host", node: "derivative1", isTooFew: (r) => r._value <= crit)
        |> anyValueOf(tag: "host", nodes: /^alert1$/)

alert1Body = (r) => {
    data = "{\"series\":[{\"name\":\"stats\",\"tags\":{\"host\":${jsonText(v: tagOf(v: r.host))}},"
        + "\"columns\":[\"time\",\"emitted\"],\"values\":[[${jsonText(v: r._time)},${jsonOf(v: r.emitted)}]]}]}"

    return jsonText(
        v: {
            task: "host_silent",
            name: "stats",
            arrival: string(v: int(v: r._arrival)),
            previousLevel: LEVELS[r._before],
            duration: string(v: r._duration),
            recoverable: string(v: true),
            data: data,
            "tag:host": orEmpty(v: tagOf(v: r.host)),
        },
    )
}

closerLook = () =>
    from1Series()
        |> filter(fn: (r) => r.host =~ from1Watched)
        |> drop(columns: ["_start", "_stop", "_measurement", "_field", "_value"])
        |> unique(column: "_time")
        |> group(columns: ["host"])
        |> totalsAt(node: "derivative1", isGrouped: true, isWatched: (r) => orEmpty(v: r.host) =~ from1Watched)
        |> remember(node: "derivative1", state: (r) => "0", passes: (r) => true)
        |> growthOfTotals()
        |> alert(
            node: "alert1",
            id: (r) => "silent/${tagOf(v: r.host)}",
            message: (r) => "${tagOf(v: r.host)} "
                + "${if r._level == "OK" then "reports again" else "has stopped reporting"}",
            crit: (r) => r.emitted <= crit,
            stateChangesOnly: true,
        )
        |> inTurn(measurement: (r) => "stats")
        |> enqueue(
            check: "${stateOwner}/alert1",
            handler: "alert1.topic",
            endpoint: "topic-hosts-ace6b0db",
            body: alert1Body,
        )
        |> writeStatuses(check: "${stateOwner}/alert1", tags: ["host"], type: "deadman", topic: "hosts")

unlessQuiet(watched: from1Watched, fn: closerLook) |> finish()
