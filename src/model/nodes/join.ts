import type { PropsOf } from "../../pipeline/graph.ts";
import { round, YEAR_ONE } from "../go/time.ts";
import {
  batchOf,
  type Data,
  type Field,
  type Fields,
  groupId,
  groupOf,
  pointOf,
  type Row,
  rowsOf,
} from "../messages.ts";
import { matchOn } from "./join-on.ts";
import type { Start } from "./node.ts";

type Props = PropsOf<"join">;

/** At most one message from each parent. */
type Partners = (Data | undefined)[];

const earliest = (times: Iterable<bigint>): bigint | undefined =>
  [...times].reduce<bigint | undefined>((a, b) => (a !== undefined && a < b ? a : b), undefined);

/** A missing parent is filled under the names of `pattern`. Undefined if there is no fill. */
function joinFields(
  { as, delimiter, fill }: Props,
  sides: readonly (Fields | undefined)[],
  pattern: Fields,
): Fields | undefined {
  const filler =
    fill?.kind === "int" || fill?.kind === "float"
      ? fill.value
      : fill?.kind === "string" && fill.value === "null"
        ? null
        : undefined;
  const fields = new Map<string, Field>();
  for (const [at, side] of sides.entries()) {
    if (!side && filler === undefined) return undefined;
    for (const [name, value] of side ?? pattern)
      fields.set(`${as[at]}${delimiter}${name}`, side ? value : (filler ?? null));
  }
  return fields;
}

function joinSet(props: Props, partners: Partners, time: bigint): Data | undefined {
  const first = partners.find((partner) => partner !== undefined);
  if (!first) return undefined;
  const group = { ...groupOf(first), name: props.streamName || first.name };
  if (first.kind === "point") {
    const fields = joinFields(
      props,
      partners.map((partner) => partner && rowsOf(partner)[0]?.fields),
      first.fields,
    );
    return fields && pointOf(group, { time, tags: group.tags, fields });
  }
  const queues = partners.map((partner) => (partner ? [...rowsOf(partner)] : []));
  const timeOf = (queue: readonly Row[]): bigint | undefined =>
    queue[0] && round(queue[0].time, props.tolerance);
  const pattern = queues.flat()[0]?.fields ?? new Map();
  const rows: Row[] = [];
  for (let next; (next = earliest(queues.flatMap((queue) => timeOf(queue) ?? []))) !== undefined;) {
    const time = next;
    const fields = joinFields(
      props,
      queues.map((queue) => (timeOf(queue) === time ? queue.shift()?.fields : undefined)),
      pattern,
    );
    if (fields) rows.push({ time, tags: group.tags, fields });
  }
  return batchOf(group, time, rows);
}

/** An incomplete set waits until every parent has passed its time, and holds up those behind it. */
class JoinGroup {
  private readonly sets = new Map<bigint, Partners[]>();
  private readonly heads: bigint[];

  constructor(
    private readonly props: Props,
    private readonly emit: (data: Data) => void,
  ) {
    this.heads = props.as.map(() => YEAR_ONE);
  }

  collect(data: Data, from: number): void {
    const time = round(data.time, this.props.tolerance);
    const sets = this.sets.get(time) ?? [];
    this.sets.set(time, sets);
    if (sets.every((set) => set[from])) sets.push(this.heads.map(() => undefined));
    const open = sets.find((set) => !set[from]);
    if (open) open[from] = data;
    this.reach(time, from);
  }

  reach(head: bigint, from: number): void {
    this.heads[from] = head;
    for (let time; (time = earliest(this.sets.keys())) !== undefined;) {
      const oldest = time;
      const isPassed = this.heads.every((head) => head > oldest);
      const sets = this.sets.get(time) ?? [];
      while (sets[0] && (isPassed || !sets[0].includes(undefined))) {
        const joined = joinSet(this.props, sets.shift() ?? [], time);
        if (joined) this.emit(joined);
      }
      if (sets.length === 0) this.sets.delete(time);
      if (!isPassed) return;
    }
  }
}

export const startJoin: Start<"join"> = ({ props }, { emit }) => {
  const groups = new Map<string, JoinGroup>();
  const groupFor = (id: string): JoinGroup => {
    const group = groups.get(id) ?? new JoinGroup(props, emit);
    groups.set(id, group);
    return group;
  };
  const collect = (data: Data, from: number): void => groupFor(groupId(data)).collect(data, from);
  const matcher = props.on.length > 0 ? matchOn(props, collect) : undefined;

  return (message, from) => {
    if (message.kind === "deletion") {
      groups.delete(groupId(message));
      matcher?.forget(groupId(message));
    } else if (message.kind === "barrier")
      groupFor(groupId(message)).reach(round(message.time, props.tolerance), from);
    else return (matcher?.receive ?? collect)(message, from);
    emit(message);
  };
};
