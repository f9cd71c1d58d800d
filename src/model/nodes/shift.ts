import { type Start, stateless } from "./node.ts";

export const startShift: Start<"shift"> = ({ props }, context) => {
  const move = <T extends { time: bigint }>(timed: T): T => ({ ...timed, time: timed.time + props.shift });
  return stateless(context, (data) =>
    move(data.kind === "point" ? data : { ...data, rows: data.rows.map(move) }),
  );
};
