/** Between InfluxDB's points and Kapacitor's. */
import { TypedInt } from "./go/values.ts";
import type { Row } from "./messages.ts";
import type { PlainPoint } from "./types.ts";

export const rowOf = ({ time, tags, fields }: PlainPoint): Row => ({
  time,
  tags: new Map(Object.entries(tags)),
  fields: new Map(
    Object.entries(fields).map(([name, value]) => [
      name,
      typeof value === "object" ? new TypedInt("uint64", value.uint) : value,
    ]),
  ),
});
