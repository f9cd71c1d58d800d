import type { Value } from "../../pipeline/value.ts";
import { formatFloat, parseBool, parseFloat, parseInt } from "../go/numbers.ts";
import { GoMap, NotModelled } from "../go/values.ts";
import { type Field, withEntries } from "../messages.ts";
import { renderText } from "../templates/render.ts";
import { attempt, mapRows, type Start, stateless } from "./node.ts";

function asText(found: unknown): string | undefined {
  if (typeof found === "number") return formatFloat(found, "f");
  return ["string", "boolean", "bigint"].includes(typeof found) ? String(found) : undefined;
}

/** A value takes the type of its default, which stands in if it cannot. */
function asField(found: unknown, fallback: Value): Field {
  const text = asText(found);
  switch (fallback.kind) {
    case "int":
      return parseInt(text ?? "") ?? fallback.value;
    case "float":
      return parseFloat(text ?? "") ?? fallback.value;
    case "bool":
      return (typeof found === "number" ? undefined : parseBool(text ?? "")) ?? fallback.value;
    case "string":
      return text ?? fallback.value;
    default:
      throw new NotModelled(`a sideloaded field whose default is a ${fallback.kind}`);
  }
}

export const startSideload: Start<"sideload"> = ({ props }, context) =>
  stateless(context, (data) =>
    mapRows(data, (row) => {
      const tags = new GoMap("map[string]string", row.tags);
      const paths = attempt(context, () =>
        props.order.map((path) => renderText(path, tags, context.timeZone)),
      );
      if (!paths) return row;
      const files = paths.map((path) => context.sideloaded?.(props.source, path));
      const lookUp = (key: string): unknown => files.find((file) => file && Object.hasOwn(file, key))?.[key];
      return {
        time: row.time,
        fields: withEntries(
          row.fields,
          [...props.field].map(([key, fallback]) => [key, asField(lookUp(key), fallback)] as const),
        ),
        tags: withEntries(
          row.tags,
          [...props.tag].map(([key, fallback]) => [key, asText(lookUp(key)) ?? fallback] as const),
        ),
      };
    }),
  );
