/** `.inhibit()` and `.category()`. An inhibiting alert stores when it is active; the inhibited one runs later, and looks. */
import { inhibitionAtEdge } from "../../diagnostics/kinds/arrival.ts";
import type { RowView } from "../../expressions/row.ts";
import { lib, mapWith } from "../../expressions/steps.ts";
import { groupId } from "../../expressions/templates/index.ts";
import { binary, ifElse, int, pipe, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Flow } from "../flow/flow.ts";
import { later, startAt, stopAt } from "../time.ts";
import { OK, RANK } from "./ranks.ts";

const matchOf = (tags: readonly string[], point: RowView): Expr =>
  lib("asTagValue", {
    text: text(...tags.flatMap((name) => [lib("orEmpty", { v: point.tag(name)?.value ?? str("") }), "\n"])),
  });

/** `point` has only the tags of the alert's group. */
export function recordInhibitions(events: Flow, { inhibits }: Alert, point: RowView, context: Context): void {
  const { code, node, timing } = context;
  if (timing.waits) context.report(inhibitionAtEdge(node.span));
  for (const inhibitor of inhibits) {
    const marks = mapWith({
      _time: later(events.clock, timing.lag),
      _active: ifElse(binary(RANK, "==", OK), int(0), int(1)),
      _match: matchOf(inhibitor.equalTags, point),
      _group: lib("asTagValue", { text: groupId(point) }),
    });
    code.save(
      `${node.name}Inhibits`,
      pipe(
        events.rows,
        marks,
        lib("writeInhibitions", { node: str(inhibitor.node), category: str(inhibitor.category) }),
      ),
    );
  }
}

export function uninhibited(
  events: Flow,
  { inhibitedBy }: Alert,
  point: RowView,
  { range, timing, node, report }: Context,
): Expr {
  if (timing.waits && inhibitedBy.length) report(inhibitionAtEdge(node.span));
  const during = { start: startAt(range.start + timing.lag), stop: stopAt(range.stop + timing.lag) };
  return inhibitedBy.reduce((rows, inhibitor) => {
    const changes = lib("inhibitionChanges", {
      category: str(inhibitor.category),
      script: str(inhibitor.script),
      node: str(inhibitor.node),
      ...during,
    });
    return pipe(
      rows,
      mapWith({ _match: matchOf(inhibitor.equalTags, point), _arrival: later(events.clock, timing.lag) }),
      lib("uninhibited", { changes }),
    );
  }, events.rows);
}
