/** The prelude's `join`: an inner join of two streams. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { Columns } from "../tables/columns.ts";
import { GroupKey } from "../tables/group-key.ts";
import { cellsId, pick, type Row } from "../tables/row.ts";
import { Stream, tablesOf, whole } from "../tables/stream.ts";
import { rebuild, table, type Table } from "../tables/table.ts";
import type { FluxRecord } from "../values/record.ts";
import { Null } from "../values/value.ts";

/** Columns that both have, and that are not joined on, get the name of their stream after them. */
function joinPair(
  [left, right]: readonly [Table, Table],
  names: readonly string[],
  on: readonly string[],
): Table[] {
  if (!on.every((label) => left.columns.has(label) && right.columns.has(label))) return [];
  const clashing = new Set(
    left.columns.labels.filter((label) => right.columns.has(label) && !on.includes(label)),
  );
  const sources = [left, right].flatMap((side, index) =>
    side.columns.labels.flatMap((label, at) =>
      index && on.includes(label)
        ? []
        : {
            index,
            at,
            isKey: side.key.has(label) || (on.includes(label) && right.key.has(label)),
            type: side.columns.types[at]!,
            label: clashing.has(label) ? `${label}_${names[index]}` : label,
          },
    ),
  );
  sources.sort((a, b) => (a.label < b.label ? -1 : 1));
  const columns = sources.reduce((all, { label, type }) => all.plus(label, type), Columns.NONE);
  const [leftOn, rightOn] = [left, right].map((side) => on.map((label) => side.columns.indexOf(label))) as [
    number[],
    number[],
  ];
  const partners = new Map<string, Row[]>();
  for (const row of right.rows)
    if (!pick(row, rightOn).some((cell) => cell instanceof Null))
      partners.set(cellsId(row, rightOn), [...(partners.get(cellsId(row, rightOn)) ?? []), row]);
  const rows = left.rows.flatMap((row) =>
    (partners.get(cellsId(row, leftOn)) ?? []).map((other) =>
      sources.map(({ index, at }) => (index ? other : row)[at]!),
    ),
  );
  const inKey = columns.indexesWhere((_label, index) => sources[index]!.isKey);
  return rows.length ? [table(new GroupKey(columns.pick(inKey), pick(rows[0]!, inKey)), columns, rows)] : [];
}

function joined(streams: FluxRecord, on: string[], method = "inner"): Stream {
  if (method !== "inner" || streams.values.length !== 2 || !on.length)
    fail("join takes two streams, the method inner, and at least one column");
  const entries = streams.sortedEntries();
  return new Stream(
    entries.map(([, stream]) => stream as Stream),
    (inputs) => {
      const [lefts, rights] = inputs.map(tablesOf) as [Table[], Table[]];
      return whole(
        rebuild(
          lefts.flatMap((left) =>
            rights.flatMap((right) =>
              joinPair(
                [left, right],
                entries.map(([name]) => name),
                on,
              ),
            ),
          ),
        ),
      );
    },
  );
}

export const join = builtin("(<-tables: A, on: [string], ?method: string) => stream[B]", joined);
