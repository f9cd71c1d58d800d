/** Which fields, tags and points each step's output must have. It is worked out from the outputs back. */
import { numericReferences, statefulCalls } from "../../expressions/lambdas/index.ts";
import { copiedName } from "../../expressions/lambdas/tree.ts";
import type { EventReads } from "../../expressions/row.ts";
import type { Lambda } from "../../parse/expression.ts";
import { templateNeeds } from "../../parse/template/needs.ts";
import {
  dropping,
  evaluating,
  EVERYTHING,
  groupOnly,
  type MoreNeeds,
  needing,
  type Needs,
  needsUnder,
  tagsOnly,
  usingField,
  withoutFields,
  withoutTags,
} from "../needs.ts";
import { type Alert, isSelector, type OperatorOf } from "../operators.ts";
import type { Plan, Step } from "../plan.ts";

export const isStateful = (lambda: Lambda): boolean => statefulCalls(lambda).length > 0;

export const lambdasOf = ({ levels }: Alert): Lambda[] =>
  levels.flatMap(({ reach, reset }) => (reset ? [reach, reset] : [reach]));

/** Kapacitor's default details hold the whole point, so they are worked out only if something sends them. */
export const textsOf = (alert: Alert, { roles }: Pick<Step, "roles">): ("id" | "message" | "details")[] =>
  roles.has("acts") && (alert.sent.details || alert.setsDetails)
    ? ["id", "message", "details"]
    : ["id", "message"];

const sending = (sent: EventReads): MoreNeeds[] => [sent, { allFields: sent.data, allTags: sent.data }];

function ofFilter({ lambda }: OperatorOf<"filter">, needs: Needs, { takes }: Step): Needs {
  if (!lambda) return needs;
  const all = needing(needs, evaluating(lambda));
  // A batch counts even if the filter leaves none of its points.
  return isStateful(lambda) || (takes === "batch" && needs.emptyBatches)
    ? { ...all, everyPoint: true }
    : dropping(all, numericReferences(lambda, "holds"));
}

function ofExtend({ lambdas, as, tags, keep }: OperatorOf<"extend">, later: Needs): Needs {
  const rest = withoutTags(withoutFields(later, as), tags);
  const own = lambdas.map((lambda, index) => {
    const copied = copiedName(lambda);
    // A copy that is of use only as a number cannot be of a tag.
    const sure = { sureFields: copied && later.sureFields.has(as[index]!) ? [copied] : [] };
    return withoutFields(needing(evaluating(lambda), sure), as.slice(0, index));
  });
  const kept = (keep ?? []).filter((name) => !as.includes(name));
  const isRequired = (name: string): boolean =>
    lambdas.some((each) => numericReferences(each).includes(name) || copiedName(each) === name);
  const needs = needing(keep?.length === 0 ? rest : tagsOnly(rest), ...own, {
    fields: kept,
    sureFields: kept.filter((name) => later.sureFields.has(name)),
  });
  const dropsSome = own.some(({ sureFields }) => [...sureFields].some(isRequired));
  return { ...needs, everyPoint: !dropsSome || lambdas.some(isStateful) };
}

function ofJoin({ prefixes, isOuter, on }: OperatorOf<"join">, needs: Needs, side: number): Needs {
  const fields = (isOuter ? prefixes : [prefixes[side]!])
    .map((prefix) => needsUnder(prefix, needs))
    .map(({ references, fields, sureFields }) => ({ fields: [...references, ...fields], sureFields }));
  const own = { sureTags: on, allFields: needs.allFields, everyPoint: true, batchTime: true };
  const asked = needing(groupOnly(needs), ...fields, own);
  const isPrefixed = (name: string): boolean => prefixes.some((prefix) => name.startsWith(prefix));
  return { ...asked, tags: new Set([...asked.tags].filter((name) => !isPrefixed(name))) };
}

function ofAlert(alert: Alert, needs: Needs, step: Step): Needs {
  const { levelField, idField, messageField, durationField, levelTag, idTag } = alert.marks;
  const asked = needing(
    withoutTags(withoutFields(needs, [levelField, idField, messageField, durationField]), [levelTag, idTag]),
    ...lambdasOf(alert).map(evaluating),
    ...textsOf(alert, step).map((kind) => templateNeeds(alert[kind])),
    ...(step.roles.has("acts") ? sending(alert.sent) : []),
    { tags: alert.inhibitedBy.flatMap(({ equalTags }) => equalTags), everyPoint: true, batchTime: true },
  );
  return { ...asked, emptyBatches: false };
}

/** What a step needs of one of its inputs, to meet `needs`. */
function inputNeeds(step: Step, needs: Needs, side: number): Needs {
  const { operator, takes } = step;
  const isBatch = takes === "batch";
  const reducing = (passed: MoreNeeds, field: string, emptyBatches = false): Needs => {
    const asked = needing(passed, usingField(field), { batchTime: isBatch });
    return { ...asked, emptyBatches, everyPoint: false };
  };
  switch (operator.kind) {
    case "filter":
      return ofFilter(operator, needs, step);
    case "extend":
      return ofExtend(operator, needs);
    case "fill": {
      const fields = [...operator.fields.keys()];
      const sureTags = operator.tags.keys();
      return needing(needs, { fields, sureFields: fields, sureTags, everyPoint: fields.length > 0 });
    }
    case "lookUp":
      return needing(
        withoutTags(withoutFields(needs, [...operator.fields.keys()]), [...operator.tags.keys()]),
        ...operator.order.map((template) => templateNeeds(template, "tags")),
        { everyPoint: operator.fields.size > 0 },
      );
    case "group": {
      const { dimensions } = operator;
      return needing(needs, dimensions === "*" ? { allTags: true } : { sureTags: dimensions }, {
        batchTime: isBatch,
      });
    }
    case "sample":
      return needing(needs, { everyPoint: operator.rate.kind === "int" });
    case "custom":
      return needing(groupOnly(needs), EVERYTHING);
    case "window":
    case "pointWindow": {
      const isPlain =
        operator.kind === "window" && !operator.fillPeriod && operator.period.value <= operator.every;
      const everyPoint = needs.everyPoint || needs.emptyBatches || !isPlain;
      return { ...needs, everyPoint, emptyBatches: false, batchTime: false };
    }
    case "unbatch":
      return { ...needs, emptyBatches: false, batchTime: false };
    case "aggregate": {
      const { fn, field, as } = operator;
      const passed = isSelector(fn) ? withoutFields(needs, [as]) : groupOnly(needs);
      return reducing(passed, field, isBatch && (fn === "count" || fn === "sum"));
    }
    case "rank":
      return reducing(operator.fn === "distinct" ? groupOnly(needs) : tagsOnly(needs), operator.field);
    case "forecast":
      return reducing(groupOnly(needs), operator.field);
    case "track": {
      const { lambda, as } = operator;
      const everyPoint = isStateful(lambda) || !numericReferences(lambda).length;
      return { ...needing(withoutFields(needs, [as]), evaluating(lambda)), everyPoint };
    }
    case "derivative":
      return dropping(needing(withoutFields(needs, [operator.as]), usingField(operator.field)), [
        operator.field,
      ]);
    case "transform":
      return needing(groupOnly(needs), usingField(operator.field));
    case "changes":
      return dropping(
        needing(needs, { fields: operator.fields, sureFields: operator.fields }),
        operator.fields,
      );
    case "barrier":
      return needing(needs, { everyPoint: operator.deletes || operator.closesWindows });
    case "count":
      return needing({ tags: needs.tags, sureTags: needs.sureTags, everyPoint: true, emptyBatches: true });
    case "join":
      return ofJoin(operator, needs, side);
    case "combine":
      return needing(
        groupOnly(needs),
        ...operator.prefixes.map((prefix) => needsUnder(prefix, needs)),
        ...operator.lambdas.map(evaluating),
        { allFields: needs.allFields, allTags: needs.allTags, everyPoint: true },
      );
    case "flatten":
      return needing({ ...groupOnly(needs), tags: needs.tags }, { sureTags: operator.on, allFields: true });
    case "alert":
      return ofAlert(operator, needs, step);
    case "post": {
      const { sent, codeField } = operator;
      const own = sent && step.roles.has("acts") ? [...sending(sent), { everyPoint: true }] : [];
      return needing(withoutFields(needs, [codeField]), ...own, { everyPoint: codeField !== "" });
    }
    case "write":
      return needing(EVERYTHING);
    default:
      return needs;
  }
}

/** By the step's id. */
export function demandOf({ steps }: Pick<Plan, "steps">): ReadonlyMap<number, Needs> {
  const asked = new Map<number, MoreNeeds[]>(
    steps.map(({ id, roles }) => [id, roles.has("shows") ? [EVERYTHING] : []]),
  );
  const demand = new Map<number, Needs>();
  for (const step of steps.toReversed()) {
    const needs = needing(...asked.get(step.id)!);
    demand.set(step.id, needs);
    step.inputs.forEach((input, side) => asked.get(input)!.push(inputNeeds(step, needs, side)));
  }
  return demand;
}
