import { batchOf, type Row, type Tags, withEntries } from "../messages.ts";
import { type Start, stateless } from "./node.ts";

export const startDefault: Start<"default"> = ({ props }, context) => {
  const fillTags = (tags: Tags): Tags =>
    withEntries(
      tags,
      [...props.tag].filter(([name]) => !tags.get(name)),
    );
  const fill = ({ time, tags, fields }: Row): Row => {
    const lacking = [...props.field].filter(([name]) => (fields.get(name) ?? null) === null);
    return {
      time,
      tags: fillTags(tags),
      fields: withEntries(
        fields,
        lacking.map(([name, { value }]) => [name, value] as const),
      ),
    };
  };
  return stateless(context, (data) =>
    data.kind === "point"
      ? { ...data, ...fill(data) }
      : batchOf({ ...data, tags: fillTags(data.tags) }, data.time, data.rows.map(fill)),
  );
};
