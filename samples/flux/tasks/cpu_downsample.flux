// Converted by tick2flux from cpu_downsample.tick
// verdict: exact
// key: kapacitor/cpu_downsample
// reads: telegraf/autogen
// writes: telegraf/year
// state: _monitoring
// checksum: 6a5923190e06130b

import "array"
import "internal/debug"

option task = {name: "cpu_downsample", every: 5m, offset: 17s}

// How far back the task goes after missed runs, and for points that come late.
catchUp = 1h
lateness = 5m

// Where it keeps its progress and its state, and under which names.
stateBucket = "_monitoring"
stateOwner = "kapacitor/cpu_downsample"
statePart = "main"
pace = {every: task.every, gap: task.every, grain: task.every, phase: 0s, lookBack: lateness, rewrites: true}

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

// A run does all `since` the last one `until` now, in bounded steps. After a missed run it only stamps its mark a
// minute ahead, to let the agents send their backlog. With nothing to do, it reads one nanosecond of 1970.
spanToDo = (gap=int(v: pace.gap), back=int(v: pace.lookBack)) => {
    whole = (t) => t - (t - int(v: pace.phase)) % int(v: pace.grain)
    present = whole(t: int(v: now()))
    due = present - int(v: pace.every)
    was = if exists lastMark.done then lastMark else {_time: now(), done: due, settled: due}
    waits = present - int(v: was._time) > gap and mayWait
    at = if waits or now() < was._time then was.done else greater(a: was.done, b: present)
    start = greater(a: was.done, b: whole(t: at - greater(a: int(v: catchUp), b: gap)))
    step = greater(a: 10 * gap, b: if int(v: pace.grain) == int(v: pace.every) then 0 else int(v: 5m))
    end = if at < start + step then at else whole(t: start + step)
    since = whole(t: if start > was.done then start else greater(a: was.settled, b: start - back))
    settled = greater(a: since, b: whole(t: end - back))

    return {
        every: pace.every,
        since: time(v: if end > start then since else 0),
        until: time(v: if end > start then end else 1),
        recalled: time(v: 1 + (if end == start then 0 else if pace.rewrites then since else start)),
        saved: time(v: if pace.rewrites then settled else end),
        mark: {_time: if waits then time(v: present + int(v: 1m)) else now(), done: end, settled: settled,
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

// ---- The pipeline -------------------------------------------------------------------------------

from(bucket: "telegraf/autogen")
    |> range(start: run.since, stop: run.until)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> filter(fn: (r) => r._field == "usage_user")
    |> aggregateWindow(every: task.every, fn: mean, createEmpty: false)
    |> map(fn: (r) => ({r with _measurement: "cpu", _field: "usage_user"}))
    |> to(bucket: "telegraf/year")
    |> finish()
