import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { overTables, Stream } from "../tables/stream.ts";
import { rebuild } from "../tables/table.ts";
import { isColumnType, type Nature, nullOf } from "../values/value.ts";
import { type Package, step } from "./package.ts";

const passing = (tables: Stream): Stream => new Stream([tables], ([input]) => input!);

export const debug: Package = {
  values: {
    opaque: builtin(step(""), passing),
    slurp: builtin(step("", "A"), (tables: Stream) => overTables(tables, rebuild)),
    pass: builtin(step("", "A"), passing),
    null: builtin("(?type: string) => A", (type?: Nature) =>
      type === undefined || isColumnType(type) ? nullOf(type ?? "invalid") : fail(`invalid type "${type}"`),
    ),
  },
};
