/** An alert's id, message and details. Each may use those before it. */
import type { EventView, RowView } from "../../expressions/row.ts";
import { filter, mapWith } from "../../expressions/steps.ts";
import { translateTemplate } from "../../expressions/templates/index.ts";
import { column, isTrue, rowFn, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { callOf } from "../../pipeline/graph.ts";
import { textsOf } from "../../plan/facts/demand.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { warnOfEmptyText } from "../flow/empty-text.ts";
import { isPlainAlert } from "./lifecycle.ts";

const COLUMNS = { id: "_id", message: "_text", details: "_details" } as const;

export interface Texts {
  /** Those that the library's `alert` makes. */
  readonly args: Readonly<Record<string, Expr>>;
  /** These make the others, and drop an event for which a template fails. */
  readonly steps: readonly Call[];
  readonly details: Expr;
}

export function textsFor(
  alert: Alert,
  point: RowView,
  event: Pick<EventView, "level" | "duration" | "time">,
  context: Context,
): Texts {
  const { script, report } = context;
  const scope = {
    point,
    taskName: str(script.id),
    timeZone: script.estate.settings.timeZone,
    report,
    event: { ...event, id: column(COLUMNS.id), message: column(COLUMNS.message) },
  };
  const args: Record<string, Expr> = {};
  const steps: Call[] = [];
  let details: Expr = str("");
  for (const kind of textsOf(alert, context)) {
    const { text, valid } = translateTemplate(alert[kind], { ...scope, kind });
    warnOfEmptyText(text, (callOf(alert.told, kind) ?? alert.told).span, context);
    // Only requests carry the default details, so the statuses need not have them.
    const isStored = kind !== "details" || alert.setsDetails;
    if (kind === "details") details = isStored ? column(COLUMNS.details) : text;
    if (isStored && !steps.length && isTrue(valid) && isPlainAlert(alert, context)) args[kind] = rowFn(text);
    else steps.push(...filter(valid), ...(isStored ? [mapWith({ [COLUMNS[kind]]: text })] : []));
  }
  return { args, steps, details };
}
