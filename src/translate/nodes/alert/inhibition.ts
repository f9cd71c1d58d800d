/** `.inhibit()` and `.category()`. An inhibiting alert stores when it is active; the inhibited one runs later, and looks. */
import type { Script } from "../../../estate/estate.ts";
import { inhibitorsOf } from "../../../estate/inhibitors.ts";
import { binary, ifElse, int, pipe, str, text } from "../../../flux/build.ts";
import type { Expr } from "../../../flux/tree.ts";
import type { NodeOf, PipelineNode } from "../../../pipeline/graph.ts";
import type { Flow } from "../../flow/flow.ts";
import type { Context } from "../../node.ts";
import type { RowView } from "../../../expressions/row.ts";
import { lib, mapWith } from "../../../expressions/steps.ts";
import { later, timeAt } from "../../time.ts";
import { groupId } from "../../../expressions/templates/index.ts";
import { OK, RANK } from "./levels.ts";

export const inhibitorsFor = (
  { props }: NodeOf<"alert">,
  { estate }: Script,
): Script["estate"]["inhibitors"] => estate.inhibitors.filter(({ category }) => category === props.category);

export const isInhibited = (node: PipelineNode, script: Script): boolean =>
  node.kind === "alert" && inhibitorsFor(node, script).length > 0;

const matchOf = (tags: readonly string[], point: RowView): Expr =>
  lib("asTagValue", {
    text: text(...tags.flatMap((name) => [lib("orEmpty", { v: point.tag(name)?.value ?? str("") }), "\n"])),
  });

/** `point` has only the tags of the alert's group. */
export function recordInhibitions(
  events: Flow,
  node: NodeOf<"alert">,
  point: RowView,
  context: Context,
): void {
  const { pipeline, script, task, timing } = context;
  const earlier = pipeline.nodes
    .slice(0, pipeline.nodes.indexOf(node))
    .flatMap((each) => (each.kind === "alert" ? each.props.inhibit : []));
  for (const inhibitor of inhibitorsOf(pipeline, script).slice(
    earlier.length,
    earlier.length + node.props.inhibit.length,
  )) {
    const marks = mapWith({
      _time: later(events.clock, timing.lag),
      _active: ifElse(binary(RANK, "==", OK), int(0), int(1)),
      _match: matchOf(inhibitor.equalTags, point),
      _group: lib("asTagValue", { text: groupId(point) }),
    });
    task.save(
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
  node: NodeOf<"alert">,
  point: RowView,
  { script, range, timing }: Context,
): Expr {
  const during = { start: timeAt(range.start + timing.lag), stop: timeAt(range.stop + timing.lag) };
  return inhibitorsFor(node, script).reduce((rows, inhibitor) => {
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
