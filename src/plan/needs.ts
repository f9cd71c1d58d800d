/** What later steps want of a step's output. It travels toward the source, so that nothing else is read or worked out. */
import { lambdaReads, numericReferences } from "../expressions/lambdas/index.ts";
import type { Lambda } from "../parse/expression.ts";

type NameSet = ReadonlySet<string>;

export interface Needs {
  /** Read by lambdas, so each may be a field or a tag. */
  readonly references: NameSet;
  readonly fields: NameSet;
  readonly tags: NameSet;
  /** Those that are of no use unless they are fields, and those that points are grouped by. */
  readonly sureFields: NameSet;
  readonly sureTags: NameSet;
  readonly allFields: boolean;
  readonly allTags: boolean;
  /** Whether a point matters even if it has none of the fields named here. */
  readonly everyPoint: boolean;
  /** Whether a batch matters even if it has no points. */
  readonly emptyBatches: boolean;
  readonly batchTime: boolean;
}

const NAME_LISTS = ["references", "fields", "tags", "sureFields", "sureTags"] as const;
const FLAGS = ["allFields", "allTags", "everyPoint", "emptyBatches", "batchTime"] as const;
type NameList = (typeof NAME_LISTS)[number];
export type MoreNeeds = Partial<Record<NameList, Iterable<string>> & Record<(typeof FLAGS)[number], boolean>>;

/** Everything that any of them asks for. */
export function needing(...parts: readonly MoreNeeds[]): Needs {
  const lists = NAME_LISTS.map((key) => [key, new Set(parts.flatMap((part) => [...(part[key] ?? [])]))]);
  const flags = FLAGS.map((key) => [key, parts.some((part) => part[key])]);
  return Object.fromEntries([...lists, ...flags]) as Needs;
}

export const evaluating = (lambda: Lambda): MoreNeeds => ({
  ...lambdaReads(lambda),
  sureFields: numericReferences(lambda, "holds").concat(numericReferences(lambda)),
});

export const usingField = (name: string): MoreNeeds => ({ fields: [name], sureFields: [name] });

export const EVERYTHING: MoreNeeds = { allFields: true, allTags: true, everyPoint: true };

/** For a node that drops every point that lacks one of `required`. */
export const dropping = (needs: Needs, required: readonly string[]): Needs => ({
  ...needs,
  everyPoint: needs.everyPoint && !required.length,
});

const except = (list: NameSet, names: readonly string[]): string[] =>
  [...list].filter((name) => !names.includes(name));

/** For a node that makes these fields itself. */
export function withoutFields(needs: Needs, names: readonly string[]): Needs {
  return needing({
    ...needs,
    references: except(needs.references, names),
    fields: except(needs.fields, names),
    sureFields: except(needs.sureFields, names),
  });
}

/** For a node that makes these tags itself. */
export function withoutTags(needs: Needs, names: readonly string[]): Needs {
  return needing({
    ...needs,
    references: except(needs.references, names),
    tags: except(needs.tags, names),
    sureTags: except(needs.sureTags, names),
  });
}

/** For a node that passes on a point's tags, and none of its fields. */
export function tagsOnly(needs: Needs): MoreNeeds {
  const mayBeTags = [...needs.references].filter((name) => !needs.sureFields.has(name));
  const { sureTags, allTags, emptyBatches, batchTime } = needs;
  return { tags: [...needs.tags, ...mayBeTags], sureTags, allTags, emptyBatches, batchTime };
}

/** For a node that passes on only the tags that a point is grouped by. */
export const groupOnly = (needs: Needs): MoreNeeds => ({ ...tagsOnly(needs), allTags: false });

export const namedFields = (needs: Needs): string[] => [...new Set([...needs.fields, ...needs.references])];

const under = (prefix: string, names: Iterable<string>): string[] =>
  [...names].flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));

/** For a join or a combination: what is needed of the input with this prefix. */
export const needsUnder = (prefix: string, needs: Needs): Record<NameList, string[]> => ({
  references: under(prefix, needs.references),
  fields: under(prefix, needs.fields),
  sureFields: under(prefix, needs.sureFields),
  tags: under(prefix, needs.tags),
  sureTags: under(prefix, needs.sureTags),
});
