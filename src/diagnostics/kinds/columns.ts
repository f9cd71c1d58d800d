/** Where a Flux column cannot hold what a point does. */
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
