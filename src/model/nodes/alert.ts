import type { PropsOf } from "../../pipeline/graph.ts";
import {
  batchOf,
  type Data,
  type Field,
  groupId,
  groupOf,
  type Row,
  rowsOf,
  withEntries,
} from "../messages.ts";
import { LEVELS, type ModelEvent } from "../types.ts";
import { AlertHistory, OK } from "./alert-history.ts";
import { renderId, renderTexts } from "./alert-text.ts";
import { compileTest, type Context, perGroup, type Start } from "./node.ts";

type Props = PropsOf<"alert">;

/** All groups share these lambdas' memories. A reset counts only beside its level. */
function levelFinder(props: Props, context: Context): (row: Row, current: number) => number {
  const levels = [
    [],
    [props.info, props.infoReset],
    [props.warn, props.warnReset],
    [props.crit, props.critReset],
  ].map(
    ([reach, reset]) =>
      reach && { isReached: compileTest(reach, context)(), isReset: reset && compileTest(reset, context)() },
  );
  const highest = (row: Row, from: number, downTo: number): number | undefined => {
    for (let level = from; level >= downTo; level--) if (levels[level]?.isReached(row)) return level;
    return undefined;
  };
  return (row, current) =>
    highest(row, LEVELS.length - 1, current) ??
    (levels[current]?.isReset?.(row) === false ? current : (highest(row, current, OK) ?? OK));
}

function annotate(props: Props, data: Data, { id, level, message, duration }: ModelEvent): Data {
  const named = <T>(entries: [string, T][]): [string, T][] => entries.filter(([name]) => name !== "");
  const tags = named([
    [props.levelTag, level],
    [props.idTag, id],
  ]);
  const fields = named<Field>([
    [props.levelField, level],
    [props.messageField, message],
    [props.idField, id],
    [props.durationField, duration],
  ]);
  const change = (row: Row): Row => ({
    time: row.time,
    tags: withEntries(row.tags, tags),
    fields: withEntries(row.fields, fields),
  });
  if (data.kind === "point") return { ...data, ...change(data) };
  return batchOf({ ...data, tags: withEntries(data.tags, tags) }, data.time, data.rows.map(change));
}

/** Only what causes an event goes on to the next node. */
export const startAlert: Start<"alert"> = (node, context) => {
  const { props } = node;
  const { topics } = context;
  const levelOf = levelFinder(props, context);
  const stateChangesOnly =
    props.stateChangesOnly ?? (context.stateChangesOnly ? { interval: 0n } : undefined);
  const groupsReturn = context.pipeline.nodes.some((other) => other.kind === "barrier" && other.props.delete);

  return perGroup(context, (first) => {
    const history = new AlertHistory({ ...props, stateChangesOnly });
    const inhibitors = props.inhibit.map(({ category, equalTags }) =>
      topics.inhibitor(category, equalTags, groupOf(first).tags),
    );
    const markSent = (time: bigint): void => {
      history.markSent(time);
      for (const inhibitor of inhibitors) inhibitor.isActive = history.level !== OK;
    };
    // A deleted group that comes back takes its level from the topic.
    const last =
      groupsReturn && first.kind !== "barrier"
        ? topics.lastEvent(node, renderId(props, first, context))
        : undefined;
    if (last && last.level !== "OK") {
      history.add(LEVELS.indexOf(last.level));
      markSent(last.time);
    }

    return {
      data(data) {
        const id = renderId(props, data, context);
        const judged = rowsOf(data).map((row) => ({ row, level: levelOf(row, history.level) }));
        if (judged.length === 0) return;
        const worst = judged.reduce((a, b) => (b.level > a.level ? b : a));
        const level = props.all
          ? judged.reduce((lowest, { level }) => Math.min(lowest, level), worst.level)
          : worst.level;
        const time = props.all || level === OK ? data.time : worst.row.time;

        history.add(level);
        const isHidden = history.isFlapping && !(data.kind === "batch" && level === OK);
        if (isHidden || history.isRepeat(time) || (level === OK && !history.changed)) return;
        markSent(time);
        if (props.noRecoveries && level === OK) return;

        const state = { id, level: LEVELS[level] ?? "OK", time, duration: history.duration };
        const texts = renderTexts(props, data, { ...state, fields: worst.row.fields }, context);
        const event = { node, ...state, ...texts, name: data.name, group: groupId(data), tags: data.tags };
        topics.raise(event);
        context.emit(annotate(props, data, event));
      },
    };
  });
};
