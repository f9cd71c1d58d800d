/** `batch|queryFlux('…')`: the query stands in the task as it was written. Each of its tables is a batch, and its key gives the tags. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { badSelect, fieldTagRenamed, notConverted } from "../../diagnostics/kinds/nodes.ts";
import { column, id, pipe } from "../../flux/build.ts";
import { isValidFlux } from "../../flux/check.ts";
import { parseFlux } from "../../flux/parser.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { type Entry, STRING } from "../flow/flow.ts";
import { namesPresent } from "../flow/grouping.ts";
import type { NodeTranslator } from "../node.ts";
import { namedFields } from "../plan/needs.ts";
import { ticksIn } from "../plan/timing.ts";
import { atEachTick, scheduleOf } from "../query/schedule.ts";
import { ANY_TYPE } from "../../expressions/row.ts";
import { extendKey, lib } from "../../expressions/steps.ts";

/** The query with its result in a variable. */
function assignedTo(name: string, { props: { query }, span }: NodeOf<"queryFlux">): string {
  if (!isValidFlux(query)) throw new Refusal(badSelect(span, "it is not valid Flux"));
  const results = parseFlux(query).body.filter(({ id }) => !id);
  const [result] = results;
  if (!result?.expression || results.length > 1)
    throw new Refusal(notConverted(span, "A Flux query with options or several results"));
  const { line, column } = result.location.start;
  const lines = query.split("\n");
  const bytes = new TextEncoder().encode(lines[line - 1]);
  const [before, after] = [bytes.subarray(0, column - 1), bytes.subarray(column - 1)].map((part) =>
    new TextDecoder().decode(part),
  );
  return lines.with(line - 1, `${before}${name} = ${after}`).join("\n");
}

export const queryFlux: NodeTranslator<"queryFlux"> = {
  coverage: {
    verdict: "exact",
    remark: "Approximate unless the query pivots its fields. Partial with an `.offset()`.",
  },
  consumes: ["query", "period", "every", "align", "cron", "offset", "cluster", "org", "orgID"],
  timing(node, _inputs, surroundings) {
    const timing = scheduleOf(node, surroundings);
    return { ...timing, batchBefore: timing.before };
  },
  translate(node, _inputs, context) {
    const { task, needs, range, timing } = context;
    const { first, count } = ticksIn(range, timing.ticks!);
    if (first !== 0n || count > 1n)
      throw new Refusal(
        notConverted(
          node.span,
          "A Flux query whose `now()` is not the task's",
          "Move the offset into the query's `range`.",
        ),
      );
    if (!/pivot\(|fieldsAsCols\(/.test(node.props.query)) context.report(fieldTagRenamed(node.span));
    const name = task.name(`${node.name}Result`);
    task.supplied.push(assignedTo(name, node));
    for (const [, bucket] of node.props.query.matchAll(/\bbucket\s*:\s*"([^"\\]+)"/g))
      task.reads.add(bucket!);

    const ticked = atEachTick(() => pipe(id(name), lib("asBatches")), context);
    const rows = task.define(`${node.name}Rows`, ticked.rows);
    const tags = task.define(`${node.name}Tags`, pipe(rows, lib("tagKeysOf")));
    const fields = task.define(`${node.name}Fields`, pipe(rows, lib("otherColumns", { except: tags })));
    const isTag = (each: string): boolean => needs.sureTags.has(each) || needs.tags.has(each);
    const field = (each: string): [string, Entry] => [
      each,
      { column: each === "_value" ? "_value (field)" : each, types: ANY_TYPE, optional: true },
    ];
    const tag = (each: string): [string, Entry] => [
      each,
      { column: each === "_field" ? "field" : each, types: STRING, optional: true },
    ];
    return {
      rows: pipe(rows, lib("withEnd"), extendKey("_end")),
      fields: {
        named: new Map([...namedFields(needs).filter((each) => !isTag(each)), "_value"].map(field)),
        all: fields,
      },
      tags: { named: new Map([...needs.tags, ...needs.sureTags].map(tag)), all: tags },
      grouping: {
        names: [],
        all: tags,
        perRow: namesPresent(tags),
        byMeasurement: false,
      },
      measurement: undefined,
      batches: { key: ["_name", "_end"], order: ["_name"], time: column("_end") },
      grouped: true,
      order: ["_name", "_time"],
      sorted: false,
      clock: ticked.clock,
      tagsInKey: true,
    };
  },
};
