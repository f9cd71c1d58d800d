import { fail } from "../errors.ts";
import { type Callable, contextual } from "../language/callable.ts";
import { Columns } from "../tables/columns.ts";
import { GroupKey } from "../tables/group-key.ts";
import type { Row } from "../tables/row.ts";
import { source } from "../tables/stream.ts";
import { table } from "../tables/table.ts";
import { Time, type Value } from "../values/value.ts";
import type { Package } from "./package.ts";

export const generate: Package = {
  values: {
    from: contextual(
      "(start: A, stop: A, count: int, fn: (n: int) => int) => stream[B]",
      (context, first: Value, last: Value, count: bigint, fn: Callable) => {
        const bounds = { start: context.timeOf(first), stop: context.timeOf(last) };
        if (count === 0n) fail("integer divide by zero");
        context.allow("rows", Number(count));
        const rows = Array.from({ length: Number(count) }, (_, n): Row => [
          new Time(bounds.start + BigInt(n) * ((bounds.stop - bounds.start) / count)),
          fn.call([BigInt(n)], context),
        ]);
        return source(() => [
          table(GroupKey.NONE, Columns.NONE.plus("_time", "time").plus("_value", "int"), rows),
        ]);
      },
    ),
  },
};
