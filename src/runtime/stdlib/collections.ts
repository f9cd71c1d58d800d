/** Arrays, dictionaries, records, regular expressions, JSON and types. */
import { fail } from "../errors.ts";
import { builtin, type Callable } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { Columns } from "../tables/columns.ts";
import { GroupKey } from "../tables/group-key.ts";
import { toCell } from "../tables/row.ts";
import { source } from "../tables/stream.ts";
import { table } from "../tables/table.ts";
import { Dict } from "../values/dict.ts";
import { encodeJson } from "../values/json.ts";
import { FluxRecord, record as recordOf } from "../values/record.ts";
import { Regex } from "../values/regex.ts";
import { Bytes, isNumeric, natureOf, type Value } from "../values/value.ts";
import type { Package } from "./package.ts";

function each(items: readonly Value[], fn: Callable): Value[] {
  const compiled = new RowFunction(fn, "x");
  return items.map((item) => compiled.call(compiled.prepare(item), item));
}

export const array: Package = {
  values: {
    from: builtin("(<-rows: [A]) => stream[A]", (records: FluxRecord[]) => {
      const columns = Columns.holding(records[0] ?? fail("rows must be a non-empty array of records"));
      const rows = records.map((row) =>
        columns.labels.map((label, index) => toCell(row.get(label)!, columns.types[index]!)),
      );
      return source(() => [table(GroupKey.NONE, columns, rows)]);
    }),
    concat: builtin("(<-arr: [A], v: [A]) => [A]", (first: Value[], second: Value[]) => [
      ...first,
      ...second,
    ]),
    map: builtin("(<-arr: [A], fn: (x: A) => B) => [B]", each),
    filter: builtin("(<-arr: [A], fn: (x: A) => bool) => [A]", (items: Value[], fn: Callable) => {
      const kept = each(items, fn);
      return items.filter((_item, index) => kept[index] === true);
    }),
  },
};

export const dict: Package = {
  values: {
    fromList: builtin(
      "(pairs: [{key: K, value: V}]) => [K: V]",
      (pairs: FluxRecord[]) => new Dict(pairs.map((pair) => [pair.get("key")!, pair.get("value")!])),
    ),
    get: builtin(
      "(dict: [K: V], key: K, default: V) => V",
      (from: Dict, key: Value, fallback: Value) => from.get(key) ?? fallback,
    ),
    insert: builtin("(dict: [K: V], key: K, value: V) => [K: V]", (from: Dict, key: Value, value: Value) =>
      from.with(key, value),
    ),
    remove: builtin("(dict: [K: V], key: K) => [K: V]", (from: Dict, key: Value) => from.without(key)),
  },
};

export const record: Package = {
  values: {
    any: recordOf({ "": true }),
    keys: builtin("(o: A) => [string]", (from: FluxRecord) => from.shape.labels),
    get: builtin(
      "(r: A, key: string, default: B) => B",
      (from: FluxRecord, key: string, fallback: Value) => from.get(key) ?? fallback,
    ),
  },
};

export const json: Package = {
  values: { encode: builtin("(v: A) => bytes", (value: Value) => new Bytes(Buffer.from(encodeJson(value)))) },
};

function parsed(value: unknown): Value {
  if (Array.isArray(value)) return value.map(parsed);
  if (value === null) return fail("the bundled runtime does not parse a JSON null");
  if (typeof value !== "object") return value as Value;
  return recordOf(Object.fromEntries(Object.entries(value).map(([name, each]) => [name, parsed(each)])));
}

/** Every number becomes a float. */
export const experimentalJson: Package = {
  values: {
    parse: builtin("(data: bytes) => A", ({ data }: Bytes) => {
      try {
        return parsed(JSON.parse(data.toString()));
      } catch (error) {
        if (error instanceof SyntaxError) return fail(error.message);
        throw error;
      }
    }),
  },
};

/** As on the server, a null has the type of its column. */
export const types: Package = {
  values: {
    isType: builtin("(v: A, type: string) => bool", (value: Value, type: string) => natureOf(value) === type),
    isNumeric: builtin("(v: A) => bool", (value: Value) => isNumeric(natureOf(value))),
  },
};

/** Go's `$1`, `${1}`, `$name` and `$$`. An empty match right after another is passed over. */
function replaceAll({ engine }: Regex, text: string, template: string): string {
  const matcher = engine.matcher(text);
  const groupOf = (name: string): string => {
    const index = /^\d+$/.test(name) ? Number(name) : (engine.namedGroups()[name] ?? Infinity);
    return (index <= engine.groupCount() && matcher.group(index)) || "";
  };
  let [result, end] = ["", -1];
  while (matcher.find()) {
    if (matcher.end() === end) continue;
    result +=
      text.slice(Math.max(end, 0), matcher.start()) +
      template.replace(/\$(?:\$|\{(\w+)\}|(\w+))/g, (_all, braced?: string, name = braced) =>
        name ? groupOf(name) : "$",
      );
    end = matcher.end();
  }
  return result + text.slice(Math.max(end, 0));
}

export const regexp: Package = {
  values: {
    compile: builtin("(v: string) => regexp", (source: string) => Regex.of(source)),
    quoteMeta: builtin("(v: string) => string", (text: string) =>
      text.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&"),
    ),
    getString: builtin("(r: regexp) => string", ({ source }: Regex) => source),
    matchRegexpString: builtin("(r: regexp, v: string) => bool", (regex: Regex, text: string) =>
      regex.test(text),
    ),
    replaceAllString: builtin("(r: regexp, v: string, t: string) => string", replaceAll),
    findString: builtin("(r: regexp, v: string) => string", ({ engine }: Regex, text: string) => {
      const matcher = engine.matcher(text);
      return matcher.find() ? matcher.group()! : "";
    }),
  },
};
