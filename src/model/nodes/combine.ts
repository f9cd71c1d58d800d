import { raise } from "../go/values.ts";
import { type Field, groupOf, pointOf, type Row, rowsOf } from "../messages.ts";
import { Moments } from "./moments.ts";
import { compileTest, perGroup, type Start } from "./node.ts";

interface Candidate {
  readonly row: Row;
  /** For each lambda. */
  readonly passes: readonly (boolean | undefined)[];
}

function* subsets<T>(items: readonly T[], size: number): Generator<T[]> {
  if (size === 0) return yield [];
  for (const [at, item] of items.entries())
    for (const rest of subsets(items.slice(at + 1), size - 1)) yield [item, ...rest];
}

/** Each lambda in turn takes the first row left that passes it. Nothing is tried again. */
function assign(subset: Candidate[]): Row[] | undefined {
  const rows: Row[] = [];
  while (subset.length > 0) {
    const at = subset.findIndex(({ passes }) => passes[rows.length]);
    if (at < 0) return undefined;
    rows.push(...subset.splice(at, 1).map(({ row }) => row));
  }
  return rows;
}

export const startCombine: Start<"combine"> = ({ props }, context) => {
  const compiled = props.lambdas.map((lambda) => compileTest(lambda, context));
  return perGroup(context, (first) => {
    const tests = compiled.map((fresh) => fresh());
    let group = groupOf(first);

    const merge = (rows: readonly Row[], time: bigint): Row => {
      const [tags, fields] = [new Map<string, string>(), new Map<string, Field>()];
      rows.forEach((row, at) => {
        const prefix = `${props.as[at]}${props.delimiter}`;
        for (const [name, value] of row.fields) fields.set(prefix + name, value);
        for (const [name, value] of row.tags)
          tags.set(group.dimensions.includes(name) ? name : prefix + name, value);
      });
      return { time, tags, fields };
    };
    const moments = new Moments(props.tolerance, (rows, time) => {
      const count = tests.reduce((soFar, _, at) => (soFar * (rows.length - at)) / (at + 1), 1);
      if (count > props.max) raise(`${count} combinations are more than the most, ${props.max}`);
      const candidates = rows.map((row) => ({ row, passes: tests.map((test) => test(row)) }));
      for (const subset of subsets(candidates, tests.length)) {
        const chosen = assign(subset);
        if (chosen) context.emit(pointOf(group, merge(chosen, time)));
      }
    });

    return {
      data(data) {
        if (data.kind === "batch") group = groupOf(data);
        for (const row of rowsOf(data)) moments.add(row);
        if (data.kind === "batch") moments.flush();
      },
    };
  });
};
