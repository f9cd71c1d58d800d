// An alert's life from point to point. A row's level is its _rank.
import "http"
import "internal/debug"
import "math"
import "strings"

OK = 0

INFO = 1

WARNING = 2

CRITICAL = 3

LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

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

// Puts before each group's rows the one that earlier runs left, with its _rank.
withLastLevels = (tables=<-, node, order=["_tick", "_time"]) =>
    recall(node: node)
        |> map(fn: (r) => ({r with _rank: int(v: strings.split(v: r._saved, t: ",")[0])}))
        |> merged(other: tables)
        |> sort(columns: order)

// Gives each event the rank that was last sent for its id, as _before. Groups may share an id, and not all is sent.
withLastSent = (tables=<-, node, order=["_tick", "_time"], counts=(r) => true) =>
    tables
        |> map(fn: (r) => ({r with _match: "=" + http.pathEscape(inputString: r._id), _step: r._rank}))
        |> drop(columns: ["_saved"])
        |> group(columns: ["_match"])
        |> merged(other: recall(node) |> map(fn: (r) => ({r with _step: int(v: r._saved)})))
        |> sort(columns: order)
        |> difference(columns: ["_step"], keepFirst: true)
        |> map(fn: (r) => ({r with _before: if exists r._saved or not exists r._step then OK else r._rank - r._step}))
        |> remember(node: node, state: (r) => if r._rank == OK then "" else string(v: r._rank), counts: counts)

// Keeps a level that has been reached until its reset holds. Higher levels must have had their turn.
holdLevel = (tables=<-, level, stays) =>
    tables
        |> map(fn: (r) => {
            isOpen = r._rank < level and not exists r._saved and stays(r: r)

            return {r with _held: if isOpen then debug.null(type: "bool") else r._rank == level}
        })
        |> fill(column: "_held", usePrevious: true)
        |> map(fn: (r) => ({r with _rank: if r._held then level else r._rank}))

// Gives every row the _lowest rank in its table.
withLowestRank = (tables=<-) =>
    withSummary(
        tables: tables,
        summary:
            tables |> reduce(identity: {_lowest: CRITICAL}, fn: (r, accumulator) =>
                ({_lowest: if r._rank < accumulator._lowest then r._rank else accumulator._lowest})),
        column: "_lowest",
    )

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

// As `alert`, for one that repeats itself or can flap.
// A group's memory is: level, since when not OK, when last told, flapping, last levels, level before, fires.
followLevels = (
    tables=<-, changesOnly, repeat=0s, at=(r) => r._time, isBatch=false,
    history="", low=0.0, high=0.0, share=(history) => 0.0,
) =>
    tables
        |> scanned(step: (r, memory) => {
            was = strings.split(v: (if memory == "" then "0,0" else memory) + ",0,0,", t: ",")
            before = int(v: was[0])
            when = int(v: at(r))
            size = strings.strlen(v: history)
            older = if strings.strlen(v: was[4]) == size then was[4] else history
            levels = if size == 0 then "" else strings.substring(v: older, start: 1, end: size) + string(v: r._rank)
            changes = if size == 0 then 0.0 else share(history: levels)
            flaps = size > 0 and (if was[3] == "1" then changes >= low else changes > high)
            isDue = not changesOnly or int(v: repeat) > 0 and when - int(v: was[2]) >= int(v: repeat)
            fires = (r._rank != before or r._rank != OK and isDue) and (not flaps or isBatch and r._rank == OK)
            since = if fires and before == OK then string(v: when) else was[1]
            told = if fires then string(v: when) else was[2]

            return "${r._rank},${since},${told},${int(v: flaps)},${levels},${before},${int(v: fires)}"
        })

// A group that has been OK for as long as it remembers need not be stored.
savedLevels = (memory) => if memory =~ /^0,\d+,\d+,0,0*,/ then "" else memory

// Keeps the followed rows that cause an event. The duration is the longest there is if flapping hid the first event.
firing = (tables=<-, at=(r) => r._time) =>
    tables
        |> filter(fn: (r) => savedPart(text: r._memory, index: 6) == "1")
        |> map(fn: (r) => {
            since = int(v: savedPart(text: r._memory, index: 1))
            lasted = if since == 0 then math.maxint else int(v: at(r)) - since
            before = int(v: savedPart(text: r._memory, index: 5))

            return {r with _level: LEVELS[r._rank], _before: before, _duration: lasted, _when: at(r)}
        })

// Gives the points of each batch the columns of its event, and drops the batches that caused none.
withEventOfBatch = (tables=<-, events) =>
    tables
        |> merged(other: events)
        |> sort(columns: ["_time"])
        |> fill(column: "_level", usePrevious: true)
        |> fill(column: "_id", usePrevious: true)
        |> fill(column: "_text", usePrevious: true)
        |> fill(column: "_duration", usePrevious: true)
        |> filter(fn: (r) => exists r._time and exists r._id)

// All events in one table, numbered in the order in which Kapacitor would send them. `arrival` is when it would.
inTurn = (tables=<-, measurement, arrival=(r) => r._time, order=["_tick", "_time"]) =>
    tables
        |> map(fn: (r) => ({r with _time: r._when, _arrival: arrival(r), _measurement: measurement(r)}))
        |> group()
        |> sort(columns: order)
        |> stateCount(fn: (r) => true, column: "_n")

// Any text, as a tag's value that survives line protocol.
asTagValue = (text) => "=" + http.pathEscape(inputString: text)

// `weight` if the level changed from one place in a history to the next.
changeWeight = (history, from, to, weight) => {
    levelAt = (place) => strings.substring(v: history, start: place, end: place + 1)

    return if levelAt(place: from) == levelAt(place: to) then 0.0 else weight
}

// Records when each group of an alert begins and ceases to inhibit others. _match holds the tags that must be equal.
writeInhibitions = (tables=<-, node, category) =>
    tables
        |> map(fn: (r) => ({r with _script: stateOwner, _node: node, _category: category}))
        |> set(key: "_measurement", value: "tick2flux_inhibit_v1")
        |> to(
            bucket: stateBucket,
            tagColumns: ["_script", "_node", "_category", "_match", "_group"],
            fieldFn: (r) => ({int: r._active}),
        )

// How the number of alerts that inhibit each _match changes from `start` on.
inhibitionChanges = (category, script, node, start, stop) => {
    read = (start, stop) =>
        from(bucket: stateBucket)
            |> range(start: start, stop: stop)
            |> filter(fn: (r) => r._measurement == "tick2flux_inhibit_v1" and r._category == category)
            |> filter(fn: (r) => r._script == script and r._node == node)
    plain = (tables=<-) => tables |> keep(columns: ["_time", "_value", "_match", "_group"])
    earlier = read(start: time(v: -int(v: 3650d)), stop: start) |> last() |> plain()

    return
        union(tables: [earlier, read(start: start, stop: stop) |> plain()])
            |> sort(columns: ["_time"])
            |> duplicate(column: "_value", as: "_step")
            |> difference(columns: ["_step"], keepFirst: true)
            |> map(fn: (r) => ({r with _inhibitors: if exists r._step then r._step else r._value}))
            |> map(fn: (r) => ({_arrival: r._time, _match: r._match, _inhibitors: r._inhibitors}))
}

// Keeps the events whose _match nothing inhibits at their _arrival.
uninhibited = (tables=<-, changes) =>
    tables
        |> merged(other: changes)
        |> group(columns: ["_match"])
        |> fill(column: "_inhibitors", value: 0)
        |> sort(columns: ["_arrival", "_time"])
        |> cumulativeSum(columns: ["_inhibitors"])
        |> filter(fn: (r) => exists r._time and r._inhibitors == 0)
        |> drop(columns: ["_inhibitors"])
        |> group()

// A group's level among those that are not OK, which are kept as "/ID,LEVEL/ID,LEVEL".
levelAmong = (levels, id) => {
    parts = strings.split(v: levels, t: "/" + id + ",")

    return if length(arr: parts) > 1 then int(v: strings.substring(v: parts[1], start: 0, end: 1)) else OK
}

withLevelOf = (levels, id, level) =>
    strings.replaceAll(v: levels, t: "/${id},${levelAmong(levels: levels, id: id)}", u: "")
        + (if level == OK then "" else "/${id},${level}")

// What a node has remembered for all its groups together, or "".
savedText = (node) => {
    found = recall(node: node) |> findColumn(fn: (key) => true, column: "_saved")

    return if length(arr: found) > 0 then found[0] else ""
}
