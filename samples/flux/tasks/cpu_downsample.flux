// Converted by tick2flux from cpu_downsample.tick
// verdict: exact
// key: kapacitor/cpu_downsample
// reads: telegraf/autogen
// writes: telegraf/year
// state: _monitoring
// checksum: 4486f95445e8a2a7

import "array"
import "internal/debug"

option task = {name: "cpu_downsample", every: 5m, offset: 17s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, under which name, and how it counts its runs.
stateBucket = "_monitoring"
stateOwner = "kapacitor/cpu_downsample"
pace = {part: "main", every: task.every, gap: task.every, grain: task.every, phase: 0s, late: "rewrite"}

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

// The last value of each of the task's own series that `fn` picks.
stored = (fn, start=time(v: 0), stop) =>
    from(bucket: stateBucket)
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._script == stateOwner)
        |> filter(fn: fn)
        |> last()

backlogWait = 1m
lookBack = lateness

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
    resume = if at - int(v: was._time) > gap and int(v: catchUp) > 0 then at + int(v: backlogWait) else was.resume
    start = most(a: was.done, b: whole(t: at - most(a: catchUp, b: gap)))
    step = most(a: 10 * gap, b: if int(v: pace.grain) == int(v: pace.every) then 0s else 5m)
    end = if at < resume or at <= start then 0 else if at < start + step then at else whole(t: start + step)
    back = int(v: lookBack)
    since = if end == 0 then 0 else whole(t: most(a: if start > was.done then start else was.settled, b: start - back))
    settled = most(a: since, b: whole(t: end - back))
    moved = {done: end, settled: settled, resume: resume, skipped: start - was.done}
    mark = if end == 0 then {done: was.done, settled: was.settled, resume: resume, skipped: 0} else moved

    return {
        since: time(v: since),
        until: time(v: most(a: end, b: 1)),
        recalled: time(v: 1 + (if pace.late == "rewrite" or end == 0 then since else start)),
        saved: time(v: if pace.late == "rewrite" then settled else end),
        mark: {mark with _time: now(), _measurement: "tick2flux_progress_v1", _script: stateOwner, _task: pace.part},
    }
}

run = spanToDo()

// A union of streams whose columns differ.
merged = (tables=<-, other) => union(tables: [tables |> debug.opaque(), other |> debug.opaque()])

// Moves the task's mark, once all that the run stores has been stored.
finish = (tables=<-) =>
    array.from(rows: [run.mark])
        |> merged(other: tables |> filter(fn: (r) => false))
        |> group(columns: ["_measurement", "_script", "_task"])
        |> sort(columns: ["_time"])
        |> wideTo(bucket: stateBucket)

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> filter(fn: (r) => r._field == "usage_user")
    |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
    |> map(fn: (r) => ({r with _measurement: "cpu", _field: "usage_user"}))
    |> to(bucket: "telegraf/year")
    |> finish()
