import { pointOf } from "../messages.ts";
import type { Start } from "./node.ts";

export const startTrickle: Start<"trickle"> =
  (_node, { emit }) =>
  (message) => {
    if (message.kind !== "batch") return emit(message);
    for (const row of message.rows) emit(pointOf(message, row));
  };
