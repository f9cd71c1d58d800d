/** A point as Kapacitor shows it to templates and handlers: its tags, its fields, its group, its `models.Row`. */
import { binary, call, ifElse, int, library, ROW, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { ANY_TYPE, type RowView, type ValueType } from "../row.ts";
import { isKnown } from "../steps.ts";
import { jsonOf, jsonOfValue } from "./json.ts";
import { eachName, hasEntries, joinEntries, KEY, sortedNames, withoutPrefix } from "./maps.ts";
import { joined, printScalar } from "./print.ts";
import { columnValue, type Mapping, type Scalar } from "./value.ts";

const columnNamed = (name: Expr, types: readonly ValueType[]): Scalar =>
  columnValue({ value: call(library("columnNamed"), { r: ROW, name }), types, optional: true });

function mapOf(row: RowView, kind: "tag" | "field"): Mapping {
  const ofStrings = kind === "tag";
  const { fieldIn, fieldSuffix: suffix } = ofStrings ? ({} as Partial<RowView>) : row;
  function get(key: Expr): Scalar | undefined {
    if (key.type !== "string" && fieldIn)
      return columnValue({ value: fieldIn(key), types: ANY_TYPE, optional: true });
    if (key.type !== "string") return columnNamed(key, ofStrings ? ["string"] : ANY_TYPE);
    const found = row[kind](key.value);
    return found && columnValue(found);
  }
  return {
    kind: "map",
    ofStrings,
    finite: row.finite,
    suffix,
    isIndirect: Boolean(fieldIn),
    names: () => row[`${kind}Names`](),
    get,
  };
}

export const tagsOf = (row: RowView): Mapping => mapOf(row, "tag");
export const fieldsOf = (row: RowView): Mapping => mapOf(row, "field");

/** Kapacitor's `host=a,region=b`. A template's `.Group` is `nil` for no grouping; handlers get "" there. */
export function groupId(row: RowView, ungrouped = "nil"): Expr {
  if (row.ungrouped)
    return ifElse(row.ungrouped, str(ungrouped), groupId({ ...row, ungrouped: undefined }, ungrouped));
  const tags = tagsOf(row);
  const pair = (key: Expr): Expr => {
    const tag = tags.get(key);
    return text(key, "=", tag ? printScalar(tag, "") : "");
  };
  const dimensions = row.dimensions();
  if (!isKnown(dimensions) && !row.byMeasurement)
    return call(library("groupText"), { r: ROW, names: dimensions, ungrouped: str(ungrouped) });
  const pairs = isKnown(dimensions)
    ? joined(
        sortedNames(dimensions).map((name) => pair(str(name))),
        ",",
      )
    : withoutPrefix(eachName(dimensions, text(",", pair(KEY))), ",");
  const grouped = row.byMeasurement ? text(row.measurement, "\n", pairs) : pairs;
  const whole = row.byMeasurement ? row.measurement : str(ungrouped);
  if (isKnown(dimensions)) return dimensions.length ? grouped : whole;
  return ifElse(binary(call("length", { arr: dimensions }), ">", int(0)), grouped, whole);
}

/** `["time","a","b"]`: the fields that this point has. */
const jsonOfHeadings = (row: RowView): Expr =>
  text(
    '["time"',
    joinEntries(fieldsOf(row), "", ({ key }) => text(",", jsonOf(key))),
    "]",
  );

/** `["2024-01-01T00:00:00Z",1,2]`: one row of `values`, in the order of `jsonOfHeadings`. */
export const jsonOfValues = (row: RowView): Expr =>
  text(
    "[",
    jsonOf(row.time, false),
    joinEntries(fieldsOf(row), "", ({ value }) => text(",", jsonOfValue(value))),
    "]",
  );

/** What Kapacitor posts as `data`. `given` is the rows of a batch, with commas between them. Without it, this one point. */
export function jsonOfData(row: RowView, given?: Expr): Expr {
  if (!given && !(isKnown(row.fieldNames()) && isKnown(row.tagNames()))) {
    const [tags, fields] = [tagsOf(row), fieldsOf(row)].map(jsonOfValue);
    return call(library("pointJson"), {
      name: jsonOf(row.measurement),
      tags,
      time: jsonOf(row.time, false),
      fields,
    });
  }
  const [values, columns] = [given ?? jsonOfValues(row), jsonOfHeadings(row)];
  const tags = ifElse(hasEntries(tagsOf(row)), text(',"tags":', jsonOfValue(tagsOf(row))), str(""));
  return text(
    '{"series":[{"name":',
    jsonOf(row.measurement),
    tags,
    ',"columns":',
    columns,
    ',"values":[',
    values,
    "]}]}",
  );
}
