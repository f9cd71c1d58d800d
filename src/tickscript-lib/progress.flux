// How far a task has got, and what each run is to do. docs/state.md describes the layout.
import "array"
import "experimental"
import "internal/debug"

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

recentMark =
    from(bucket: stateBucket)
        |> range(start: -3m, stop: -1m)
        |> filter(fn: (r) => r._measurement == "tick2flux_progress_v1" and r._field == "done")
        |> findRecord(fn: (key) => true, idx: 0)

mayWait = int(v: catchUp) > 0

// A task that runs rarely would lose a whole interval. If others ran a minute ago, the server has not just restarted.
mayWait__rarely = int(v: catchUp) > 0 and not exists recentMark._time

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

// A run does all `since` the last one `until` now, ten intervals at most. After a missed run it only stamps its mark
// a minute ahead, to let the agents send their backlog. With nothing to do, it reads one nanosecond of 1970.
spanToDo__ticking = (present=int(v: now()), every=int(v: task.every)) => {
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

// A run does all from the last one `until` now, in bounded steps, and looks for late points `since` the time that is
// settled. After a missed run it only stamps its mark a minute ahead, to let the agents send their backlog.
spanToDo__polling = (present=int(v: now()), every=int(v: task.every), back=int(v: lateness)) => {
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

// Ends when both streams have.
alongside = (tables=<-, other) => union(tables: [tables |> finished(), other |> finished()])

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
