/** What a task hands over to have its events stored and sent. */
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import type { Expr } from "../flux/tree.ts";
import type { NodeOf } from "../pipeline/graph.ts";
import type { EventView } from "../expressions/row.ts";

/** A point or a batch that `httpPost` sends, as expressions over the row `r` that stands for it. */
export type PostView = Pick<EventView, "point" | "data">;

interface Told {
  /** The node's place among its kind: `alert1`, `httpPost2`. */
  readonly name: string;
}

/** Its rows are one table, numbered in `_n` in the order to send, with `_time`, `_arrival`, `_id`, `_text`, `_rank` and what `view` reads. */
export interface AlertTelling extends Told {
  readonly node: NodeOf<"alert">;
  readonly view: EventView;
  /** The columns that become the tags of a status, as a `[string]`. */
  readonly groupTags: Expr;
  readonly topic?: Expr;
}

/** Its rows are one table, numbered in `_n` in the order to send, with `_time`, `_arrival` and what `view` reads. */
export interface PostTelling extends Told {
  readonly node: NodeOf<"httpPost">;
  readonly view: PostView;
}

export type Telling = AlertTelling | PostTelling;

export const isAlert = (telling: Telling): telling is AlertTelling => telling.node.kind === "alert";

export interface DeliveryContext {
  readonly script: Script;
  readonly report: Report;
  /** The longest time from one run of the task to the next, in nanoseconds. */
  readonly interval: bigint;
  /** Whether the script has other tasks, so that this one's name is not simply the script's. */
  readonly isPart?: boolean;
  /** A name for a new variable of the task: the wanted one, if that is free. */
  name(wanted: string): string;
}
