/** Where a Flux column cannot hold what a point does. */
import { defineDiagnostic } from "../diagnostic.ts";
import { fixed } from "../fixed.ts";

export const unevenTags = fixed(
  "uneven-tags",
  "approximate",
  "Here points are grouped by all their tags after series were brought together. A series that lacks a tag which others have may lose its state, or get another's tags.",
  "If all the series have the same tag names, nothing differs. Otherwise name the tags in `groupBy`.",
);

export const emptyText = fixed(
  "empty-text",
  "approximate",
  "This gives an empty text for some points only. Where one follows a run of equal texts, InfluxDB 2.7.12 leaves it out and moves the later ones up, or fails the run.",
  "Use a text that is not empty, such as '-'.",
);

export const reservedTag = defineDiagnostic(
  {
    code: "reserved-tag",
    verdict: "approximate",
    about: "The survey found a tag with the name of a column that tasks use for themselves.",
  },
  (name: string) => ({
    message: `These points have a tag "${name}", and tasks use a column of that name. The task may fail, or send another value for the tag.`,
    hint: "Rename the tag.",
  }),
);

export const typesMeet = fixed(
  "types-meet",
  "approximate",
  "This script reads all measurements, and writes the values of several to one. If a field has another type in one of them, InfluxDB refuses those points: Kapacitor goes on without them, and the task's runs fail.",
  "If each field has one type in all of them, nothing differs. Otherwise name the measurement in `from`, or convert the field with `eval`.",
);

export const zeroOfEmptySum = fixed(
  "empty-sum",
  "approximate",
  "For a batch with no points, Kapacitor's `sum` is the float 0 even if the field is an integer. The task then gives the integer 0.",
  "If the field is a float, nothing differs.",
);
