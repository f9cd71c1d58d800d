import { truncate } from "../go/time.ts";
import { rowByRow, type Start } from "./node.ts";

export const startSample: Start<"sample"> = ({ props: { rate } }, context) =>
  rowByRow(context, () => () => {
    let seen = 0n;
    return (row) => {
      const isKept =
        rate.kind === "duration" ? truncate(row.time, rate.value) === row.time : seen++ % rate.value === 0n;
      return isKept ? row : undefined;
    };
  });
