/** Answers a `SELECT` as InfluxDB does, and reads the answer as Kapacitor does. It throws a GoError where InfluxDB refuses. */
import type { QueryExpression, Select } from "../../parse/influxql/tree.ts";
import type { Dimensions } from "../../pipeline/table/special.ts";
import { isNumeric } from "../functions/reducers.ts";
import { compareText, raise } from "../go/values.ts";
import { groupBy } from "../lists.ts";
import { byTime, type Field, type Row, type Tags } from "../messages.ts";
import type { Referee } from "../types.ts";
import { entriesOf, SELECTORS, type Series, typeOf } from "./calls.ts";
import { type Column, columnsOf } from "./columns.ts";
import { type Database, type Measurement, rowsBetween } from "./database.ts";
import { type Call, type Cell, evaluate, isField, leavesOf, type Name, readName } from "./expression.ts";
import { asType, type Entry, type Timing } from "./intervals.ts";
import { passes, takeBounds } from "./where.ts";

export interface Request extends Pick<Timing, "start" | "stop" | "intervals" | "fill"> {
  readonly select: Select;
  readonly now: bigint;
  readonly tags: Dimensions;
  readonly referee?: Referee;
}

export interface Answer {
  readonly name: string;
  readonly tags: Tags;
  readonly rows: readonly Row[];
}

/** One line of the answer, before its arithmetic. */
interface Line {
  readonly time: bigint;
  readonly row?: Row;
  readonly values?: ReadonlyMap<string, Cell>;
}

/** Equal for two calls that are written alike. */
const spelling = (expression: QueryExpression): string =>
  expression.kind === "call"
    ? `${expression.name}(${expression.args.map(spelling).join()})`
    : expression.kind === "name"
      ? `"${expression.name}"::${expression.cast}`
      : String(evaluate(expression, () => null));

const page = <T>(items: readonly T[], offset: number, limit: number): T[] =>
  items.slice(offset, limit > 0 ? offset + limit : undefined);

function rawLines(names: readonly Name[], { rows, schema }: Series, timing: Timing, select: Select): Line[] {
  const fields = names.filter((name) => isField(name, schema));
  const found = rowsBetween(rows, timing.start, timing.stop).filter((row) =>
    fields.some(({ name }) => row.fields.has(name)),
  );
  return page(timing.descending ? found.reverse() : found, select.offset, select.limit).map((row) => ({
    time: row.time,
    row,
  }));
}

/** The calls' entries, side by side by time. */
function callLines(calls: ReadonlyMap<string, Call>, series: Series, timing: Timing, select: Select): Line[] {
  const queues = [...calls].map(([key, call]) => ({
    key,
    next: 0,
    entries: page(entriesOf(call, series, timing, calls.size === 1), select.offset, select.limit),
  }));
  const lines: Line[] = [];
  for (;;) {
    const heads = queues.flatMap(({ entries, next }): Entry | [] => entries[next] ?? []);
    if (heads.length === 0) return lines;
    const { time, row } = heads.reduce((a, b) =>
      (timing.descending ? b.time > a.time : b.time < a.time) ? b : a,
    );
    const due = queues.filter(({ entries, next }) => entries[next]?.time === time);
    lines.push({
      time,
      row,
      values: new Map(due.map((queue) => [queue.key, queue.entries[queue.next++]?.value ?? null])),
    });
  }
}

/** A number or `previous` also fills what one column lacks on a line that another made. All numbers reach Kapacitor as floats. */
function readLines(
  lines: readonly Line[],
  columns: readonly Column[],
  { schema }: Series,
  { fill }: Timing,
  tags: Tags,
): Row[] {
  const previous = new Map<Name | Call, Cell>();
  const rows = lines.map(({ time, row, values }) => {
    const leaf = (leaf: Name | Call): Cell => {
      const own = leaf.kind === "call" ? values?.get(spelling(leaf)) : row && readName(leaf, row, schema);
      const type = typeOf(leaf, schema);
      const value =
        own ??
        (typeof fill === "number" && type
          ? asType(fill, type)
          : fill === "previous"
            ? previous.get(leaf)
            : null) ??
        null;
      previous.set(leaf, value);
      return value;
    };
    const fields = new Map<string, Field>();
    for (const { name, expression } of columns) {
      const value = evaluate(expression, leaf);
      if (value === Infinity || value === -Infinity) raise("JSON cannot hold an infinity");
      if (value !== null && !Number.isNaN(value)) fields.set(name, isNumeric(value) ? Number(value) : value);
    }
    return { time, tags, fields };
  });
  return rows.filter(({ fields }) => fields.size > 0);
}

function check(names: readonly Name[], calls: readonly Call[], { intervals, fill }: Timing): void {
  if (calls.length === 0 && (intervals || fill === "none" || fill === "linear"))
    raise("GROUP BY time() and this fill() need a function");
  if (
    calls.length > 0 &&
    names.length > 0 &&
    !(calls.length === 1 && SELECTORS.includes(calls[0]?.name ?? ""))
  ) {
    raise("only a single selector can be mixed with plain fields");
  }
  if (calls.length > 1 && calls.some(({ name }) => ["top", "bottom", "distinct"].includes(name)))
    raise("top(), bottom() and distinct() must stand alone");
}

export function runSelect(
  { select, now, tags: wanted, referee, ...range }: Request,
  database: Database,
): Answer[] {
  const bounds = { starts: [range.start], stops: [range.stop] };
  const condition = takeBounds(select.where, { now, timeZone: select.timeZone }, bounds);
  const [start, stop] = [
    bounds.starts.reduce((a, b) => (a > b ? a : b)),
    bounds.stops.reduce((a, b) => (a < b ? a : b)),
  ];
  const timing = { ...range, start, stop, descending: select.descending, timeZone: select.timeZone };

  const measurements = database.measurementsIn(select);
  const schema = {
    fields: new Map(measurements.flatMap(({ fields }) => [...fields])),
    tags: new Set(measurements.flatMap(({ tags }) => [...tags])),
  };
  const dimensions = [...new Set(wanted === "*" ? schema.tags : wanted)].sort(compareText);
  const columns = columnsOf(
    select.fields,
    schema,
    [...schema.tags].filter((tag) => !dimensions.includes(tag)),
  );
  const leaves = columns.flatMap(({ expression }) => leavesOf(expression));
  const names = leaves.filter((leaf) => leaf.kind === "name");
  const calls = new Map(leaves.filter((leaf) => leaf.kind === "call").map((call) => [spelling(call), call]));
  check(names, [...calls.values()], timing);

  // Nested transformations each read one interval more. SLIMIT counts series that have no point in the range too.
  const margin = (range.intervals?.every ?? 0n) * 4n;
  const isPaged = select.seriesLimit > 0 || select.seriesOffset > 0;
  const rowsOf = (measurement: Measurement): Row[] =>
    (isPaged ? measurement.rows : rowsBetween(measurement.rows, start - margin, stop + margin)).filter(
      (row) => passes(condition, row, measurement, referee),
    );
  const inOrder = <T>(groups: Map<string, T>): [string, T][] =>
    [...groups].sort(([a], [b]) => compareText(a, b) * (select.descending ? -1 : 1));

  return inOrder(groupBy(measurements, ({ name }) => name)).flatMap(([name, sources]) => {
    const all = sources.flatMap(rowsOf).sort(byTime);
    const groups = inOrder(
      groupBy(all, (row) => dimensions.map((tag) => row.tags.get(tag) ?? "").join("\0")),
    );
    // An offset with no limit leaves no series.
    const chosen =
      select.seriesOffset && !select.seriesLimit ? [] : page(groups, select.seriesOffset, select.seriesLimit);
    return chosen.flatMap(([, rows]) => {
      const series = { rows, schema };
      const tags = new Map(dimensions.map((tag) => [tag, rows[0]?.tags.get(tag) ?? ""]));
      const lines =
        calls.size > 0 ? callLines(calls, series, timing, select) : rawLines(names, series, timing, select);
      return lines.length > 0 ? [{ name, tags, rows: readLines(lines, columns, series, timing, tags) }] : [];
    });
  });
}
