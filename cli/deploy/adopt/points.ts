/** An adopted alert as its task would have stored it. */
import { inhibitionsIn } from "../../../src/estate/inhibitors.ts";
import { LEVELS } from "../../../src/model/index.ts";
import type { NodeOf, Pipeline } from "../../../src/pipeline/graph.ts";
import type { Point } from "../../../src/runtime/index.ts";
import { INHIBITIONS, MONITORING, STATE, STATUS_LEVELS } from "../stored.ts";
import { type Group, stateTagsOf } from "./groups.ts";
import type { OpenEvent } from "./open-events.ts";

export interface AlertPlace {
  readonly pipeline: Pipeline;
  readonly node: NodeOf<"alert">;
  /** The node's place among the script's alerts, as in `alert1`. */
  readonly name: string;
  readonly scriptId: string;
  readonly owner: string;
  readonly bucket: string;
}

function stateText({ props }: NodeOf<"alert">, { level, since, time }: OpenEvent): string {
  const rank = LEVELS.indexOf(level);
  if (!props.flapping && !props.stateChangesOnly?.interval) return `${rank},${since}`;
  const history = props.flapping ? String(rank).repeat(Math.max(Number(props.history), 2)) : "";
  return `${rank},${since},${time},0,${history},${rank},0`;
}

/** As `asTagValue` in the tasks, which escapes as Go does a segment of a path. */
const asTagValue = (text: string): string =>
  `=${text.replace(/[^\w.~$&+=:@-]/gu, (letter) => Buffer.from(letter).toString("hex").toUpperCase().replace(/../g, "%$&"))}`;

function inhibitions(
  { pipeline, name, owner, bucket }: AlertPlace,
  group: Group,
  isOpen: boolean,
  time: bigint,
): Point[] {
  const own = stateTagsOf(group);
  return inhibitionsIn(pipeline)
    .filter(({ node }) => node.startsWith(`${name}/`))
    .map(({ node, category, equalTags }) => {
      const _match = asTagValue(equalTags.map((tag) => `${own[tag] ?? ""}\n`).join(""));
      const tags = {
        _script: owner,
        _node: node,
        _category: category,
        _match,
        _group: asTagValue(group.group || "nil"),
      };
      return { bucket, measurement: INHIBITIONS, tags, fields: { int: isOpen ? 1n : 0n }, time };
    });
}

/** A status sends nothing. It gives `status` the alert's id and message. */
function status(
  { node, name, scriptId, owner }: AlertPlace,
  group: Group,
  event: OpenEvent,
  time: bigint,
): Point {
  const own = Object.entries(stateTagsOf(group)).filter(([tag]) => !["_name", "id", "details"].includes(tag));
  const tags = {
    ...Object.fromEntries(own),
    _check_id: `${owner}/${name}`,
    _check_name: scriptId,
    _level: STATUS_LEVELS[LEVELS.indexOf(event.level)] ?? "",
    _source_measurement: group.name,
    _type: node.deadman ? "deadman" : "threshold",
  };
  const fields = {
    id: event.id,
    _message: event.message,
    _source_timestamp: event.time,
    _duration: event.time - event.since,
    _adopted: true,
  };
  return { bucket: MONITORING, measurement: "statuses", tags, fields, time };
}

/** Without an event, the group is OK. */
export function adoptedPoints(
  place: AlertPlace,
  group: Group,
  event: OpenEvent | undefined,
  time: bigint,
): Point[] {
  const { bucket, owner, name, node } = place;
  const tags = { ...stateTagsOf(group), _script: owner, _node: name };
  return [
    { bucket, measurement: STATE, tags, fields: { string: event ? stateText(node, event) : "" }, time },
    ...inhibitions(place, group, event !== undefined, time),
    ...(event ? [status(place, group, event, time)] : []),
  ];
}
