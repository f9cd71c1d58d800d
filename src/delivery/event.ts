/** An event as a handler's builder sees it, whether in its alert's task or in a topic's courier. */
import { binary, bool, column, ifElse, library, ROW, str, text } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { ANY_TYPE, type Column, type EventView, type Reads, type RowView } from "../expressions/row.ts";
import { lib, nullOf } from "../expressions/steps.ts";
import { fieldsOf, groupId, jsonOf, jsonOfValue, tagsOf } from "../expressions/templates/index.ts";
import { joinEntries } from "../expressions/templates/maps.ts";

interface Digest {
  readonly reads: Reads;
  of(point: RowView): Expr;
}

/** Texts that are made of a whole point. A topic's courier has no point, so the task stores those that it needs. */
export const DIGESTS = {
  group: { reads: {}, of: (point) => groupId(point, "") },
  /** `,"host":"a"` for each tag. */
  tagMembers: {
    reads: { allTags: true },
    of: (point) =>
      joinEntries(tagsOf(point), "", ({ key, value }) => text(",", jsonOf(key), ":", jsonOfValue(value))),
  },
  /** `"host=a"` for each tag, with commas between. */
  tagPairs: {
    reads: { allTags: true },
    of: (point) =>
      joinEntries(tagsOf(point), ",", ({ key, value }) =>
        jsonOf(text(key, "=", lib("orEmpty", { v: value.value }))),
      ),
  },
  /** `,"used":"1.5"` for each field: every value as text. */
  fieldMembers: {
    reads: { allFields: true },
    of: (point) =>
      joinEntries(fieldsOf(point), "", ({ key, value }) => {
        const isText = lib("holdsType", { v: value.value, type: str("string") });
        return text(",", jsonOf(key), ":", ifElse(isText, jsonOfValue(value), jsonOf(jsonOfValue(value))));
      }),
  },
} satisfies Record<string, Digest>;

export type DigestName = keyof typeof DIGESTS;

export interface Event extends Omit<EventView, "recoverable"> {
  readonly recoverable: Expr;
  readonly taskName: Expr;
  digest(name: DigestName): Expr;
}

export const eventInTask = (view: EventView, taskName: string): Event => ({
  ...view,
  recoverable: bool(view.recoverable),
  taskName: str(taskName),
  digest: (name) => DIGESTS[name].of(view.point),
});

const levelName = (rank: Expr): Expr => ({ type: "index", array: library("LEVELS"), index: rank });

export const tagColumn = (name: string): string => `tag:${name}`;

/** The row that a topic's courier makes of a stored event. It has only the tags that handlers name, and no field. */
export const TOPIC_EVENT: Event = {
  point: {
    reference: () => undefined,
    field: () => undefined,
    tag(name) {
      const stored = column(tagColumn(name));
      const value = ifElse(binary(stored, "==", str("")), nullOf("string"), stored);
      return { value, present: stored, types: ["string"], optional: true };
    },
    fieldNames: () => [],
    tagNames: () => [],
    dimensions: () => [],
    byMeasurement: false,
    measurement: column("name"),
    time: column("_time"),
  },
  id: column("_id"),
  message: column("_text"),
  details: column("details"),
  level: levelName(column("_rank")),
  previousLevel: levelName(column("_before")),
  rank: column("_rank"),
  time: column("_time"),
  duration: column("_duration"),
  recoverable: column("_recoverable"),
  taskName: column("task"),
  data: () => column("data"),
  digest: (name) => column(name),
};

const anyColumn = (name: string): Column => ({ value: column(name), types: ANY_TYPE, optional: true });

/** An event of which nothing is known. Its request shows all that an endpoint can be sent, whichever script sends it. */
export const ANY_EVENT: Event = {
  ...TOPIC_EVENT,
  point: { ...TOPIC_EVENT.point, field: anyColumn, fieldNames: () => ROW, tagNames: () => ROW },
};
