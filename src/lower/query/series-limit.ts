/** `SLIMIT` and `SOFFSET` choose among each measurement's groups, in the order of their tags. */
import { seriesLimited } from "../../diagnostics/kinds/queries.ts";
import { filter, lib, mapWith, namesExpr } from "../../expressions/steps.ts";
import { call, column, FALSE, int, pipe, ROW, str } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { Query } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Source } from "./source.ts";

export function limitingSeries({ select, groupBy }: Query, source: Source, context: Context): Call[] {
  const { seriesLimit, seriesOffset } = select;
  const isGrouped = groupBy.tags === "*" || groupBy.tags.length > 0;
  // An offset with no limit is an offset with a limit of 0.
  if (seriesOffset && (!seriesLimit || !isGrouped)) return filter(FALSE);
  if (!seriesLimit || !isGrouped) return [];
  context.report(seriesLimited(select.span));
  const tags = namesExpr(groupBy.tags === "*" ? source.tagKeys : [...new Set(groupBy.tags)].sort());
  const nameOf = (measurement = str("")) => lib("groupName", { r: ROW, measurement, tags });
  const chosen = context.code.define(
    `${context.node.name}Chosen`,
    pipe(
      source.knownSeries(call("last")),
      mapWith({ _group: nameOf(source.measurement ? undefined : column("_measurement")) }),
      lib("someGroups", { n: int(seriesLimit), offset: int(seriesOffset) }),
    ),
  );
  return filter(
    lib("isAmong", { name: nameOf(source.measurement ? undefined : column("_name")), names: chosen }),
  );
}
