// The nodes and functions that follow a group from point to point.
import "array"
import "internal/debug"
import "json"
import "math"
import "strings"

// _tracked is how many points in a row fn has held for, or -1. What is saved is that number.
withStateCount = (tables=<-, fn) =>
    tables
        |> numbered(column: "_run", fn: (r) => exists r._saved or fn(r: r))
        |> map(fn: (r) => ({r with
            _base:
                if exists r._saved then int(v: r._saved) - 1
                else if r._run <= 1 then 0 else debug.null(type: "int"),
        }))
        |> fill(column: "_base", usePrevious: true)
        |> map(fn: (r) => ({r with _tracked: r._base + r._run}))

// _tracked is how long fn has held for, or -1. What is saved is the time when it began to, _began.
withStateDuration = (tables=<-, fn, unit) =>
    tables
        |> numbered(column: "_run", fn: (r) => exists r._saved or fn(r: r))
        |> map(fn: (r) => ({r with
            _began:
                if exists r._saved then int(v: r._saved)
                else if r._run <= 1 then int(v: r._time) else debug.null(type: "int"),
        }))
        |> fill(column: "_began", usePrevious: true)
        |> map(fn: (r) => ({r with
            _tracked: if r._run < 0 then -1.0 else float(v: int(v: r._time) - r._began) / float(v: int(v: unit)),
        }))

// The _change in a value since the point before, and the _gap between their times. What is saved is "VALUE,TIME".
withChanges = (tables=<-, of) =>
    tables
        |> map(fn: (r) => ({r with
            _change: if exists r._saved then float(v: strings.split(v: r._saved, t: ",")[0]) else of(r),
            _gap: if exists r._saved then int(v: strings.split(v: r._saved, t: ",")[1]) else int(v: r._time),
        }))
        |> difference(columns: ["_change", "_gap"], keepFirst: true)

// Numbers each group's points from 1, in _count, going on from the count that was saved or that the first row has.
withCount = (tables=<-) =>
    tables
        |> numbered(column: "_run")
        |> map(fn: (r) => ({r with
            _base:
                if exists r._saved then int(v: r._saved) - 1
                else if exists r._count then r._count - r._run else if r._run == 1 then 0 else debug.null(type: "int"),
        }))
        |> fill(column: "_base", usePrevious: true)
        |> map(fn: (r) => ({r with _count: r._base + r._run}))

// The memory of one of a lambda's several stateful functions.
callMemory = (memory, index) => if memory == "" then "" else strings.split(v: memory, t: "|")[index]

// A stateful function's memory is its last result, then its running values.
memoryPart = (memory, index) => if memory == "" then 0.0 else float(v: strings.split(v: memory, t: " ")[index])

nextCount = (memory) => string(v: int(v: memoryPart(memory: memory, index: 0)) + 1)

nextSpread = (memory, x) => {
    lowest = if memory == "" then x else math.mMin(x: x, y: memoryPart(memory: memory, index: 1))
    highest = if memory == "" then x else math.mMax(x: x, y: memoryPart(memory: memory, index: 2))

    return "${highest - lowest} ${lowest} ${highest}"
}

// How many standard deviations x is from the running mean, by Welford's method.
nextSigma = (memory, x) => {
    n = memoryPart(memory: memory, index: 1) + 1.0
    before = memoryPart(memory: memory, index: 2)
    average = before + (x - before) / n
    squares = memoryPart(memory: memory, index: 3) + (x - before) * (x - average)
    result = if n < 2.0 or squares == 0.0 then 0.0 else math.abs(x: x - average) / math.sqrt(x: squares / (n - 1.0))

    return "${result} ${n} ${average} ${squares}"
}

// _began is the time of the group's first point ever, which is also what is saved.
withFirstTime = (tables=<-) =>
    tables
        |> numbered(column: "_run")
        |> map(fn: (r) => ({r with
            _began:
                if exists r._saved then int(v: r._saved)
                else if r._run == 1 then int(v: r._time) else debug.null(type: "int"),
        }))
        |> fill(column: "_began", usePrevious: true)

// _end is the _began of the next row, or the end of time.
withNextTime = (tables=<-) =>
    tables
        |> sort(columns: ["_time"], desc: true)
        |> duplicate(column: "_began", as: "_gap")
        |> difference(columns: ["_gap"], keepFirst: true)
        |> map(fn: (r) => ({r with _end: if exists r._gap then r._began - r._gap else math.maxint}))
        |> sort(columns: ["_time"])

// The first time from `start` on that is a whole number of steps after `began`.
firstPulse = (began, every, start) => {
    steps = (int(v: start) - began + int(v: every) - 1) / int(v: every)

    return time(v: began + (if steps > 1 then steps else 1) * int(v: every))
}

numbersBelow = (count) =>
    linearBins(start: 0.0, width: 1.0, count: count, infinity: false) |> array.map(fn: (x) => int(v: x))

// A value as text with no tab or line break in it.
asMemory = (v) => string(v: json.encode(v: v))

tabbedPart = (memory, index) => if memory == "" then "" else strings.split(v: memory, t: "\t")[index]

// _sum is that of _tracked over each row and the n - 1 before it. It runs on from the last row that has one, as
// Kapacitor's does, so that the two round alike.
movingSum = (tables=<-, n) => {
    counted =
        tables
            |> numbered(column: "_run")
            |> numbered(column: "_fresh", fn: (r) => not exists r._sum)
            |> fill(column: "_sum", usePrevious: true)
    earlier =
        counted
            |> filter(fn: (r) => r._fresh == 1 and exists r._sum)
            |> map(fn: (r) => ({r with _step: 0, _change: r._sum}))
    leaving = counted |> map(fn: (r) => ({r with _run: r._run + int(v: n), _step: 1, _change: 0.0 - r._tracked}))

    return
        counted
            |> map(fn: (r) => ({r with _step: 2, _change: if r._fresh > 0 then r._tracked else 0.0}))
            |> merged(other: earlier)
            |> merged(other: leaving)
            |> sort(columns: ["_run", "_step"])
            |> cumulativeSum(columns: ["_change"])
            |> filter(fn: (r) => r._step == 2)
            |> map(fn: (r) => ({r with _sum: if r._fresh > 0 then r._change else r._sum}))
}

// Follows movingSum.
movingMean = (tables=<-, n) =>
    tables |> filter(fn: (r) => r._run >= int(v: n)) |> map(fn: (r) => ({r with _tracked: r._sum / float(v: n)}))
