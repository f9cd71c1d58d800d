/** `batch|queryFlux('…')`: the query stands in the task as it was written. Each of its tables is a batch, and its key gives the tags. */
import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badSelect, fieldTagRenamed, notConverted } from "../../diagnostics/kinds/nodes.ts";
import { ANY_TYPE } from "../../expressions/row.ts";
import { extendKey, lib } from "../../expressions/steps.ts";
import { column, id, pipe } from "../../flux/build.ts";
import { isValidFlux } from "../../flux/check.ts";
import { parseFlux } from "../../flux/parser.ts";
import { namedFields } from "../../plan/needs.ts";
import { ticksIn } from "../../plan/timing.ts";
import type { Lowering } from "../context.ts";
import { type Entry, STRING } from "../flow/flow.ts";
import { namesPresent } from "../flow/grouping.ts";
import { atEachTick } from "./ticks.ts";

/** The query with its result in a variable. */
function assignedTo(name: string, query: string, span: Span): string {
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

export const fluxQuery: Lowering<"fluxQuery"> = ({ text }, _inputs, context) => {
  const { code, node, needs, range, timing, plan } = context;
  const { first, last } = ticksIn(range, timing.ticks!);
  if (last !== 0n || first !== (timing.cron ? timing.ticks!.every : plan.schedule.interval))
    throw new Refusal(
      notConverted(
        node.span,
        "A Flux query whose `now()` is not the task's",
        "Move the offset into the query's `range`.",
      ),
    );
  if (!/pivot\(|fieldsAsCols\(/.test(text)) context.report(fieldTagRenamed(node.span));
  const name = code.name(`${node.name}Result`);
  code.supplied.push(assignedTo(name, text, node.span));

  const rows = code.define(`${node.name}Rows`, atEachTick(pipe(id(name), lib("asBatches")), context));
  const tags = code.define(`${node.name}Tags`, pipe(rows, lib("tagKeysOf")));
  const fields = code.define(`${node.name}Fields`, pipe(rows, lib("otherColumns", { except: tags })));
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
    batches: { key: ["_tick", "_name", "_end"], order: ["_tick", "_name"], time: column("_end") },
    grouped: true,
    order: ["_tick", "_name", "_time"],
    sorted: false,
    clock: column("_tick"),
    tagsInKey: true,
  };
};
