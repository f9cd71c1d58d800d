/** Lowering names every stream. Here the names that nothing uses go, and most that are used once are put in place. */
import { assign, fn } from "../flux/build.ts";
import type { Assignment, Expr, Statement } from "../flux/tree.ts";
import { childrenOf, mapChildren } from "../flux/walk.ts";
import type { NewName } from "./code.ts";

function countUses(expr: Expr, uses: Map<string, number>): void {
  if (expr.type === "identifier") uses.set(expr.name, (uses.get(expr.name) ?? 0) + 1);
  for (const child of childrenOf(expr)) countUses(child, uses);
}

/** Some definitions read from storage, so this saves time as well as lines. */
export function withoutUnused(
  settings: readonly Statement[],
  body: readonly Statement[],
): Record<"settings" | "body", Statement[]> {
  const uses = new Map<string, number>();
  function isUsed(statement: Statement): boolean {
    if (statement.type === "assignment" && !uses.has(statement.name)) return false;
    if ("value" in statement) countUses(statement.value, uses);
    return true;
  }
  const used = (statements: readonly Statement[]): Statement[] =>
    statements.toReversed().filter(isUsed).reverse();
  return { body: used(body), settings: used(settings) };
}

const substituted = (expr: Expr, values: ReadonlyMap<string, Expr>): Expr =>
  expr.type === "identifier"
    ? (values.get(expr.name) ?? expr)
    : mapChildren(expr, (child) => substituted(child, values));

const isName = (expr: Expr): boolean =>
  expr.type === "identifier" || (expr.type === "member" && isName(expr.object));

/** Replaces each name that only stands for another. */
function withoutAliases(body: readonly Statement[], kept: ReadonlySet<string>): Statement[] {
  const aliases = new Map<string, Expr>();
  return body.flatMap((statement): Statement[] => {
    if (!("value" in statement)) return [statement];
    const value = aliases.size ? substituted(statement.value, aliases) : statement.value;
    if (statement.type !== "assignment" || !isName(value) || kept.has(statement.name))
      return [{ ...statement, value }];
    aliases.set(statement.name, value);
    return statement.comments?.length ? [{ type: "comment", comments: statement.comments }] : [];
  });
}

/** What a pipeline starts from, in a function's result too. */
const headOf = (expr: Expr): Expr =>
  expr.type === "pipe" ? headOf(expr.input) : expr.type === "function" ? headOf(expr.result) : expr;

function withHead(expr: Expr, head: Expr): Expr {
  if (expr.type === "function") return { ...expr, result: withHead(expr.result, head) };
  return expr.type === "pipe" ? { ...expr, input: withHead(expr.input, head) } : head;
}

/** The definition that a pipeline starts from, and what stands in its place. */
function sourceOf(value: Expr, candidates: ReadonlyMap<string, Assignment>): [Assignment, Expr] | undefined {
  const head = headOf(value);
  const name = head.type === "call" ? head.callee : head;
  const source = name.type === "identifier" ? candidates.get(name.name) : undefined;
  if (!source) return undefined;
  if (head.type !== "call") return value.type === "function" ? undefined : [source, source.value];
  const args = new Map(head.args.map(({ key, value }) => [key, value]));
  return source.value.type === "function" ? [source, substituted(source.value.result, args)] : undefined;
}

/** `a = from(…)` and `b = a |> mean()` become one pipeline, where nothing else uses `a` and it is not among `kept`. */
export function inlined(original: readonly Statement[], kept: ReadonlySet<string>): Statement[] {
  const body = withoutAliases(original, kept);
  const uses = new Map<string, number>();
  for (const statement of body) if ("value" in statement) countUses(statement.value, uses);

  const result = new Set<Statement>();
  const candidates = new Map<string, Assignment>();
  for (let statement of body) {
    // The comment on a last statement is about that, and not about all that feeds it.
    const standsAlone = statement.type === "expression" && statement.comments?.length;
    const found = "value" in statement && !standsAlone ? sourceOf(statement.value, candidates) : undefined;
    if (found && "value" in statement) {
      const [source, head] = found;
      result.delete(source);
      const comments = [...(source.comments ?? []), ...(statement.comments ?? [])];
      statement = { ...statement, value: withHead(statement.value, head), comments };
    }
    if (statement.type === "assignment" && uses.get(statement.name) === 1 && !kept.has(statement.name))
      if (statement.value.type !== "conditional") candidates.set(statement.name, statement);
    result.add(statement);
  }
  return [...result];
}

/** The statements that `early` needs, and the functions that need no others. A function costs nothing until it is called. */
function standingAlone(statements: readonly Statement[], early: Expr): Set<Statement> {
  const alone = new Set<Statement>();
  const needed = new Map<string, number>();
  countUses(early, needed);
  for (const statement of statements.toReversed()) {
    if (statement.type !== "assignment" || !needed.has(statement.name)) continue;
    countUses(statement.value, needed);
    alone.add(statement);
  }
  const others = new Set<string>();
  for (const statement of statements) {
    if (statement.type !== "assignment" || alone.has(statement)) continue;
    const uses = new Map<string, number>();
    countUses(statement.value, uses);
    if (statement.value.type === "function" && ![...uses.keys()].some((name) => others.has(name)))
      alone.add(statement);
    else others.add(statement.name);
  }
  return alone;
}

/** Makes a function of the definition `name`, and moves into it all that stands before it and can wait. */
export function deferred(
  body: readonly Statement[],
  name: string,
  early: Expr,
  newName: NewName,
): Statement[] {
  const place = body.findIndex((each) => each.type === "assignment" && each.name === name);
  const [before, last] = [body.slice(0, place), body[place] as Assignment];
  const alone = standingAlone(before, early);
  const [outside, locals]: [Statement[], Assignment[]] = [[], []];
  for (const statement of before) {
    if (statement.type === "comment" || alone.has(statement)) outside.push(statement);
    else if (statement.type === "assignment") locals.push(statement);
    else locals.push(assign(newName("shown"), statement.value, statement.comments));
  }
  return [...outside, { ...last, value: fn([], last.value, locals) }, ...body.slice(place + 1)];
}
