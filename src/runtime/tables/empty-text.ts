import { FluxError } from "../errors.ts";
import { buffersOf, type Table } from "./table.ts";

export class LostText extends FluxError {}

/**
 * While it builds a column, the server leaves out a "" that is the first text to differ from those above it. It then
 * fails, or goes on with the later texts in the wrong rows. The runtime stops, so that this is seen.
 */
export function withTextsInPlace(built: Table): Table {
  const { labels, types } = built.columns;
  for (const { rows } of buffersOf(built)) {
    types.forEach((type, at) => {
      const first = rows[0]?.[at];
      if (
        type === "string" &&
        typeof first === "string" &&
        rows.find((row) => row[at] !== first)?.[at] === ""
      )
        throw new LostText(
          "run",
          `InfluxDB loses the empty text that follows ${JSON.stringify(first)} in the column ${labels[at]}`,
        );
    });
  }
  return built;
}
