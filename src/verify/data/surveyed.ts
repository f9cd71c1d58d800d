/** A task relies on its survey, so made-up data must agree with it. Names that it did not see stay as the script suggests. */
import { certain, type FieldType, type Survey } from "../../estate/survey.ts";
import { blankColumn, type ColumnWish, type SourceWish } from "./wishes.ts";

const isWhole = (type: FieldType): boolean => type === "int" || type === "uint";

const asTag = (column: ColumnWish): ColumnWish => ({
  ...column,
  ...{ isTag: true, isField: false, isBool: false, thresholds: new Set() },
});

function asField(column: ColumnWish, type: FieldType): ColumnWish {
  const field = {
    ...column,
    isField: true,
    isBool: type === "bool",
    isInteger: isWhole(type),
    isUnsigned: type === "uint",
  };
  if (type !== "string") return { ...field, wanted: [], unwanted: [] };
  return { ...field, thresholds: new Set(), wanted: column.wanted.length > 0 ? column.wanted : ["text"] };
}

/** Every surveyed tag is added, and those of the fields that `ownNames` would otherwise misuse. */
export function agreeWith(survey: Survey | undefined, source: SourceWish, ownNames: readonly string[]): void {
  const observed = survey?.measurements.get(source.bucket)?.get(source.measurement);
  if (!observed) return;
  const { tags, fields } = certain(observed);
  const { columns } = source;
  for (const name of tags) columns.set(name, asTag(columns.get(name) ?? blankColumn()));
  for (const [name, type] of fields) {
    if (columns.has(name) || ownNames.includes(name))
      columns.set(name, asField(columns.get(name) ?? blankColumn(), type));
  }
}
