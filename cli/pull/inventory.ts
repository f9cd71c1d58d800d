/** Reads all that a running Kapacitor has been told to do. */
import * as z from "zod";
import { type Kapacitor, RefusedRequest } from "./kapacitor.ts";

const PAGE_SIZE = 100;

/** Go writes an empty list as null. */
export const listOf = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> =>
  z
    .array(item)
    .nullable()
    .transform((items) => items ?? []);

const varShape = z.object({ type: z.string(), value: z.unknown() });
const templateShape = z.object({ id: z.string().min(1), script: z.string() });
export const taskShape = templateShape.extend({
  status: z.enum(["enabled", "disabled"]),
  "template-id": z.string().optional(),
  dbrps: listOf(z.object({ db: z.string(), rp: z.string() })).default([]),
  vars: z.record(z.string(), varShape).nullish(),
  error: z.string().optional(),
});
const handlerShape = z.object({
  id: z.string().min(1),
  kind: z.string(),
  match: z.string().optional(),
  options: z.record(z.string(), z.unknown()).nullish(),
});
const topicsShape = z.object({ topics: listOf(z.object({ id: z.string() })) });
const settingsShape = z.object({ sections: z.record(z.string(), z.unknown()) });

export type Var = z.infer<typeof varShape>;
export type Task = z.infer<typeof taskShape>;
export type Template = z.infer<typeof templateShape>;
export type Handler = z.infer<typeof handlerShape> & { readonly topic: string };

export interface Inventory {
  readonly tasks: readonly Task[];
  readonly templates: readonly Template[];
  readonly handlers: readonly Handler[];
  readonly settings: object | undefined;
  readonly warnings: readonly string[];
}

/** Reads on until a page brings nothing new, so a server or proxy that gives shorter pages loses nothing. */
export async function allPages<Item extends { id: string }>(
  kapacitor: Kapacitor,
  kind: "tasks" | "templates",
  item: z.ZodType<Item>,
): Promise<Item[]> {
  const found = new Map<string, Item>();
  for (let offset = 0; ;) {
    const path = `/${kind}?script-format=raw&offset=${offset}&limit=${PAGE_SIZE}`;
    const page = (await kapacitor.get(path, z.object({ [kind]: listOf(item) })))[kind] ?? [];
    if (page.every(({ id }) => found.has(id))) return [...found.values()];
    for (const each of page) found.set(each.id, each);
    offset += page.length;
  }
}

export async function readInventory(kapacitor: Kapacitor): Promise<Inventory> {
  const warnings: string[] = [];
  const warnIf = (statuses: number[], warning: (reason: string) => string) => (error: unknown) => {
    if (!(error instanceof RefusedRequest && statuses.includes(error.status))) throw error;
    warnings.push(warning(error.reason));
    return undefined;
  };

  const tasks = await allPages(kapacitor, "tasks", taskShape);
  const templates = await allPages(kapacitor, "templates", templateShape);
  for (const { id, status, error } of tasks) {
    if (status === "enabled" && error)
      warnings.push(`Task ${id} is enabled, but Kapacitor has stopped it with an error.`);
  }

  const topics = await kapacitor
    .get("/alerts/topics", topicsShape)
    .catch(
      warnIf([404], (reason) => `No topic handlers were saved: this Kapacitor lists no topics (${reason}).`),
    );
  const handlers: Handler[] = [];
  for (const { id: topic } of topics?.topics ?? []) {
    const listed = await kapacitor
      .get(
        `/alerts/topics/${encodeURIComponent(topic)}/handlers`,
        z.object({ handlers: listOf(handlerShape) }),
      )
      .catch(
        warnIf([301, 307, 404], (reason) => `The handlers of topic "${topic}" were not saved (${reason}).`),
      );
    handlers.push(...(listed?.handlers ?? []).map((handler) => ({ topic, ...handler })));
  }

  const settings = await kapacitor
    .get("/config", settingsShape)
    .catch(
      warnIf(
        [403, 404],
        (reason) => `The settings were not saved (${reason}). Convert with --kapacitor-conf instead.`,
      ),
    );
  return { tasks, templates, handlers, settings, warnings };
}
