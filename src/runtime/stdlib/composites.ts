/** The part of the prelude that is made of the rest. */
const converting = (name: string, type: string): string =>
  `${name} = (tables=<-) => tables |> map(fn: (r) => ({r with _value: ${type}(v: r._value)}))`;

const ranking = (name: string, reducer: string, end: string): string =>
  `${name} = (tables=<-, n, column="_value", groupColumns=[]) => tables |> group(columns: groupColumns) |> ${reducer}(column) |> group() |> ${end}(n: n, columns: [column])`;

export const COMPOSITES = `
import "date"
import "experimental/table"

${Object.entries({
  toBool: "bool",
  toFloat: "float",
  toInt: "int",
  toString: "string",
  toTime: "time",
  toUInt: "uint",
})
  .map(([name, type]) => converting(name, type))
  .join("\n")}

aggregateWindow = (tables=<-, every, fn, period=0s, offset=0s, location=location, column="_value", timeSrc="_stop", timeDst="_time", createEmpty=true) => {
    reduced = tables |> _fused(fn, timeDst, createEmpty) |> window(every, period, offset, location, createEmpty) |> fn(column)
    complete = if createEmpty then reduced |> table.fill() else reduced

    return complete |> duplicate(column: timeSrc, as: timeDst) |> window(every: inf, timeColumn: timeDst)
}
timedMovingAverage = (tables=<-, every, period, column="_value") =>
    tables |> window(every, period) |> mean(column) |> duplicate(column: "_stop", as: "_time") |> window(every: inf)
median = (tables=<-, column="_value", method="estimate_tdigest", compression=0.0) => tables |> quantile(q: 0.5, column: column, method: method, compression: compression)
increase = (tables=<-, columns=["_value"]) =>
    tables |> difference(columns: columns, nonNegative: true, initialZero: true, keepFirst: true) |> cumulativeSum(columns)
stateCount = (tables=<-, fn, column="stateCount") => tables |> stateTracking(fn: fn, countColumn: column)
stateDuration = (tables=<-, fn, column="stateDuration", unit=1s, timeColumn="_time") =>
    tables |> stateTracking(fn: fn, durationColumn: column, durationUnit: unit, timeColumn: timeColumn)
top = (tables=<-, n, columns=["_value"]) => tables |> sort(columns: columns, desc: true) |> limit(n)
bottom = (tables=<-, n, columns=["_value"]) => tables |> sort(columns) |> limit(n)
${ranking("highestMax", "max", "top")}
${ranking("highestAverage", "mean", "top")}
${ranking("highestCurrent", "last", "top")}
${ranking("lowestMin", "min", "bottom")}
${ranking("lowestAverage", "mean", "bottom")}
${ranking("lowestCurrent", "last", "bottom")}
cov = (x, y, on, pearsonr=false) => join(tables: {x, y}, on: on) |> covariance(columns: ["_value_x", "_value_y"], pearsonr: pearsonr)
pearsonr = (x, y, on) => cov(x: x, y: y, on: on, pearsonr: true)
truncateTimeColumn = (tables=<-, unit, timeColumn="_time") => tables |> map(fn: (r) => ({r with _time: date.truncate(t: r._time, unit: unit)}))
timeWeightedAvg = (tables=<-, unit) => {
    averaged = (r) => ({r with _value: r._value * float(v: uint(v: unit)) / float(v: int(v: r._stop) - int(v: r._start))})

    return tables |> integral(interpolate: "linear", unit: unit) |> map(fn: averaged)
}
today = () => date.truncate(t: now(), unit: 1d)
`;
