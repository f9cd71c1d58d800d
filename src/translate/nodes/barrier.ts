/** `|barrier().idle(1m)` changes no point. It marks the times at which windows close, or at which a group is forgotten. */
import { deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import { and, binary, column, duration, exists, ifElse, int, pipe, TRUE } from "../../flux/build.ts";
import { type PipelineNode, reaches } from "../../pipeline/graph.ts";
import { withTagsOf } from "../flow/grouping.ts";
import { groupKey, grouped, within } from "../flow/layout.ts";
import { remember, stateNode } from "../flow/memory.ts";
import type { NodeTranslator } from "../node.ts";
import { needing } from "../plan/needs.ts";
import { ceilTo } from "../plan/timing.ts";
import {
  copies,
  drop,
  filter,
  keep,
  lib,
  mapWith,
  merged,
  sort,
  stepsOn,
  TIME,
  toInt,
  toText,
  toTime,
} from "../../expressions/steps.ts";
import { timeAt } from "../time.ts";

const reachesWindow = (node: PipelineNode): boolean => reaches(node, ["window"]);

export const barrier: NodeTranslator<"barrier"> = {
  coverage: {
    verdict: "exact",
    remark: "`.delete(TRUE)` is approximate in the cases that `barrier-delete` names.",
  },
  consumes: ["idle", "period", "delete"],
  asks: (node, { range, needs }) => [
    { range, needs: node.props.delete || reachesWindow(node) ? needing(needs, { everyPoint: true }) : needs },
  ],
  translate(node, [input], context) {
    const { idle, period, delete: deletes } = node.props;
    const { task, range } = context;
    if (deletes && (period || input.batches))
      context.report(deletionIgnored(node.span, "the task still remembers it"));
    if (input.batches || (deletes ? period : !reachesWindow(node))) return input;

    const inTables = grouped(input, context);
    const flow = { ...inTables, rows: task.shared(`${node.name}Input`, inTables.rows), stored: undefined };
    const began = ifElse(exists(column("_saved")), toInt(column("_saved")), toInt(TIME));
    const since = idle ? [mapWith({ _began: began }), lib("withNextTime")] : [lib("withFirstTime")];
    const recalled = lib("recall", { node: stateNode(context) });
    const marks = task.define(
      `${node.name}Tracked`,
      pipe(flow.rows, keep(groupKey(flow, "_time")), merged(recalled), sort(["_time"]), ...since),
    );
    remember({ ...flow, rows: marks, clock: TIME }, toText(column("_began")), context);

    const step = idle || period;
    const first = deletes
      ? toTime(binary(column("_began"), "+", toInt(duration(step))))
      : lib("firstPulse", { began: column("_began"), every: duration(step), start: timeAt(range.start) });
    const count = deletes ? 1n : ceilTo(range.stop - range.start, step) / step;
    const isDue = and(within(TIME, range), idle ? binary(toInt(TIME), "<", column("_end")) : TRUE);
    const pulses = task.define(
      `${node.name}Pulses`,
      pipe(
        marks,
        ...copies(count, (nth) => ({ _time: stepsOn(first, nth, step) })),
        ...filter(isDue),
        drop("_saved", "_began", "_end", "_gap", "_run", "_copy"),
      ),
    );
    const deletions = deletes
      ? task.define(
          `${node.name}Deletions`,
          pipe(
            pulses,
            mapWith({ _deleted: int(1), _tick: TIME, _time: toTime(binary(toInt(TIME), "-", int(1))) }),
          ),
        )
      : undefined;
    return { ...withTagsOf(marks, flow, context), pulses, deletions };
  },
};
