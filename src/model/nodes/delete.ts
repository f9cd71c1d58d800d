import { batchOf, type Row, without } from "../messages.ts";
import { type Start, stateless } from "./node.ts";

export const startDelete: Start<"delete"> = ({ props }, context) => {
  const strip = ({ time, tags, fields }: Row): Row => ({
    time,
    tags: without(tags, props.tag),
    fields: without(fields, props.field),
  });
  return stateless(context, (data) =>
    data.kind === "point"
      ? { ...data, ...strip(data), dimensions: data.dimensions.filter((tag) => !props.tag.includes(tag)) }
      : batchOf({ ...data, tags: without(data.tags, props.tag) }, data.time, data.rows.map(strip)),
  );
};
