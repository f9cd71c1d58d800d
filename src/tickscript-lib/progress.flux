// How far a task has got, and what each run is to do. docs/state.md describes the layout.
import "array"
import "experimental"
import "internal/debug"

// The last value of each of the task's own series that `fn` picks.
stored = (fn, start=time(v: 0), stop) =>
    from(bucket: stateBucket)
        |> range(start: start, stop: stop)
        |> filter(fn: (r) => r._script == stateOwner)
        |> filter(fn: fn)
        |> last()

backlogWait = 1m

// A task that runs rarely would lose a whole interval. If others ran a minute ago, the server has not just restarted.
recentRuns =
    from(bucket: stateBucket)
        |> range(start: -3m, stop: -1m)
        |> filter(fn: (r) => r._measurement == "tick2flux_progress_v1")
        |> findColumn(fn: (key) => true, column: "_time")

backlogWait__rarely = if length(arr: recentRuns) > 0 then 0s else 1m

lookBack = lateness

lookBack__onTime = 0s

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

// Ends when both streams have.
alongside = (tables=<-, other) => union(tables: [tables |> finished(), other |> finished()])

// Moves the task's mark, once all that the run stores has been stored.
finish = (tables=<-) =>
    array.from(rows: [run.mark])
        |> merged(other: tables |> filter(fn: (r) => false))
        |> group(columns: ["_measurement", "_script", "_task"])
        |> sort(columns: ["_time"])
        |> wideTo(bucket: stateBucket)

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
