/** The transformations that change which rows share a table. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { plainQuery, Read } from "../store/read.ts";
import { overTables, scattered, scattering, Stream } from "../tables/stream.ts";
import { gather, partition, rebuild, type Table, withRows } from "../tables/table.ts";
import { step } from "./package.ts";

function regrouped(buffer: Table, isInKey: (label: string) => boolean): Table[] {
  const { key, columns } = buffer;
  const labels = columns.labels.filter(isInKey);
  return labels.every((label) => key.has(label))
    ? [{ ...buffer, key: key.only(labels) }]
    : partition(
        buffer,
        labels.map((label) => columns.indexOf(label)),
      );
}

function group(tables: Stream, labels: string[] = [], mode = "by"): Stream {
  if (mode !== "by" && mode !== "except") fail('invalid group mode: must be "by" or "except"');
  return scattering(tables, (buffer) =>
    regrouped(buffer, (label) => labels.includes(label) === (mode === "by")),
  ).merging((parent) => {
    const query = plainQuery(parent);
    const fits =
      query &&
      !query.onlyLast &&
      mode === "by" &&
      !labels.some((label) => label === "_time" || label === "_value");
    return fits ? new Read({ ...query, groupBy: labels }) : undefined;
  });
}

export const extendGroup = builtin(
  step("mode: string, columns: [string]", "A"),
  (tables: Stream, mode: string, labels: string[]) => {
    if (mode !== "extend") fail('invalid group mode: must be "extend"');
    return overTables(tables, (all) =>
      rebuild(
        all.flatMap((each) => {
          const unknown = labels.find((label) => !each.columns.has(label));
          if (unknown !== undefined) fail(`unknown column ${JSON.stringify(unknown)}`);
          return regrouped(each, (label) => each.key.has(label) || labels.includes(label));
        }),
      ),
    );
  },
);

export const GROUPING = {
  group: builtin(step("?columns: [string], ?mode: string", "A"), group),
  union: builtin("(tables: [stream[A]]) => stream[A]", (streams: Stream[]) => {
    if (streams.length < 2) fail("union must have at least two streams as input");
    // The server copies each table into one buffer, in which a later sort keeps the order of ties.
    const copied = (each: Table): Table => withRows(each, each.rows);
    return new Stream(streams, (inputs) =>
      scattered(gather(inputs.flatMap(({ tables }) => tables)).map(copied)),
    );
  }),
};
