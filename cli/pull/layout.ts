/** Lays an inventory out as the files of a Kapacitor load directory. */
import type { Handler, Inventory, Task, Var } from "./inventory.ts";
import { type Manifest, SETTINGS_FILE } from "./manifest.ts";
import { fileStems, readableName } from "./names.ts";

export interface Layout {
  /** Texts by path, with `/`. */
  readonly files: ReadonlyMap<string, string>;
  readonly tasks: Manifest["tasks"];
}

const NANOSECONDS = { h: 3600e9, m: 60e9, s: 1e9, ms: 1e6, u: 1e3, ns: 1 };

export const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

function durationText(nanoseconds: bigint): string {
  const [unit, size] = Object.entries(NANOSECONDS).find(([, size]) => nanoseconds % BigInt(size) === 0n)!;
  return `${nanoseconds / BigInt(size)}${unit}`;
}

/** The API gives durations in nanoseconds, and people write `5m`. A long number has come through as a text. */
function readableVar({ type, value }: Var): Var {
  if (type === "list" && Array.isArray(value)) return { type, value: (value as Var[]).map(readableVar) };
  if (type === "duration" && /^\d+$/.test(String(value)))
    return { type, value: durationText(BigInt(String(value))) };
  return { type, value: type === "star" ? "*" : value };
}

const readableVars = ({ vars }: Task): Record<string, Var> =>
  Object.fromEntries(Object.entries(vars ?? {}).map(([name, given]) => [name, readableVar(given)]));

/** Gives long numbers their place back, digit for digit. */
const withVarsAsJson = (value: unknown): string =>
  asJson(value).replace(/("type": "(?:int|float|duration)",\s+"value": )"(-?\d+)"/g, "$1$2");

const declaresDbrps = (script: string): boolean => /^\s*dbrp\s+"/m.test(script);

function handlerFiles(handlers: readonly Handler[]): [string, string][] {
  const identity = ({ topic, id }: Handler) => JSON.stringify([topic, id]);
  const stems = fileStems(new Map(handlers.map((each) => [identity(each), `${each.topic}-${each.id}`])));
  return handlers.map((handler) => {
    const { topic, id, kind, match, options } = handler;
    const spec = { topic, id, kind, match: match || undefined, options: options ?? undefined };
    return [`handlers/${stems.get(identity(handler))}.json`, asJson(spec)];
  });
}

export function layOut({ tasks, templates, handlers, settings }: Inventory): Layout {
  const files = new Map(handlerFiles(handlers));
  if (settings) files.set(SETTINGS_FILE, asJson(settings));

  const templateStems = fileStems(new Map(templates.map(({ id }) => [id, id])));
  for (const { id, script } of templates) files.set(`templates/${templateStems.get(id)}.tick`, script);

  const taskStems = fileStems(new Map(tasks.map(({ id, script }) => [id, readableName(id, script)])));
  const listed: Manifest["tasks"] = {};
  for (const task of tasks) {
    const { id, status, dbrps, script } = task;
    const stem = `tasks/${taskStems.get(id)}`;
    const vars = readableVars(task);
    // A task keeps running its own copy of a template that has been deleted.
    const template = templates.find((each) => each.id === task["template-id"] && each.script === script);
    if (template) {
      // Kapacitor refuses dbrps beside a script that declares its own.
      const spec = {
        id,
        "template-id": templateStems.get(template.id),
        dbrps: declaresDbrps(script) ? undefined : dbrps,
      };
      files.set(`${stem}.json`, withVarsAsJson({ ...spec, vars }));
    } else {
      files.set(`${stem}.tick`, script);
      if (Object.keys(vars).length > 0) files.set(`${stem}.vars.json`, withVarsAsJson(vars));
    }
    listed[stem + (template ? ".json" : ".tick")] = { id, status, dbrps };
  }
  return { files, tasks: listed };
}
