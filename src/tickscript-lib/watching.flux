// Finds the groups that can cause an event, so that a run reads no others.
import "array"
import "internal/debug"
import "regexp"
import "strings"

// Whether the run has a single window, query or count to judge.
isOneInterval = int(v: run.until) - int(v: run.since) == int(v: run.every)

// A row for each series whose mean `crosses`. With several windows to judge, any one point of it will do.
meansThat = (tables=<-, crosses) =>
    if isOneInterval then tables |> mean() |> group() |> filter(fn: crosses) |> debug.opaque()
    else tables |> filter(fn: crosses) |> last() |> debug.opaque()

// The same where a value may be a text, of which storage would refuse the mean.
numericMeansThat = (tables=<-, crosses) =>
    tables |> filter(fn: (r) => r._value >= 0.0 or r._value < 0.0) |> debug.opaque() |> meansThat(crosses)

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
