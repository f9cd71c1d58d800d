/** Tasks saved as data: a load directory's task files, the answers of Kapacitor's API, and vars files. */
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { asFileName } from "../../src/convert/paths.ts";
import { readYaml } from "../../src/estate/documents.ts";
import { type Fail, isTable, type Path, type Table } from "../../src/estate/options.ts";
import type { Dbrp } from "../../src/estate/settings.ts";
import { CommandError } from "../errors.ts";
import { readingFile } from "../files/located.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import { type Definition, plainDefinition } from "./definition.ts";

const hasKey = (text: string, key: string): boolean =>
  new RegExp(`(^|[{,]\\s*)["']?${key}["']?[ \\t]*:`, "m").test(text);

export const isApiAnswer = (text: string): boolean =>
  /^\s*[{[]/.test(text) && /"script"\s*:\s*"/.test(text) && /"(dbrps|type)"\s*:/.test(text);

export const isTemplateTask = (text: string): boolean => hasKey(text, "template-id");

function dbrpsOf({ dbrps }: Table, fail: Fail): Dbrp[] {
  const items: unknown[] = Array.isArray(dbrps) ? dbrps : dbrps ? [undefined] : [];
  return items.map((item, index) =>
    isTable(item) && typeof item.db === "string" && typeof (item.rp ?? "") === "string"
      ? { database: item.db, retentionPolicy: String(item.rp ?? "") }
      : fail(["dbrps", index], "dbrps must be a list such as [{db: telegraf, rp: autogen}]."),
  );
}

const WRITTEN_AS: Readonly<Record<string, "number" | "boolean" | "string">> = {
  int: "number",
  float: "number",
  bool: "boolean",
  string: "string",
};

/** Kapacitor refuses a value that has quotes where its type has none, or the reverse. */
function checkedVars(vars: unknown, at: Path, fail: Fail): unknown {
  for (const [name, entry] of Object.entries(isTable(vars) || Array.isArray(vars) ? vars : {})) {
    if (!isTable(entry) || typeof entry.type !== "string" || !Object.hasOwn(entry, "value")) continue;
    const path = [...at, Array.isArray(vars) ? Number(name) : name, "value"];
    if (entry.type === "list") checkedVars(entry.value, path, fail);
    const [wanted, given] = [WRITTEN_AS[entry.type], typeof entry.value];
    if (typeof wanted !== "string" || given === "object" || (wanted === "string") === (given === "string"))
      continue;
    const quotes = wanted === "string" ? "needs quotes" : "must not have quotes";
    fail(path, `A value of type ${entry.type} ${quotes}.`);
  }
  return vars ?? undefined;
}

/** Either the vars alone, or a task file that holds them. */
export function readVarsFile(file: string): Pick<Definition, "vars" | "dbrps"> {
  return readingFile(file, () => {
    const { value, fail } = readYaml(readTextFile(file, MEBIBYTE));
    if (!isTable(value))
      return fail([], 'A vars file is a table such as {"crit": {"type": "int", "value": 90}}.');
    const isTaskFile = isTable(value.vars) && typeof value.vars.type !== "string";
    return isTaskFile
      ? { vars: checkedVars(value.vars, ["vars"], fail), dbrps: dbrpsOf(value, fail) }
      : { vars: checkedVars(value, [], fail) };
  });
}

/** One task, or a page of them, as `GET /kapacitor/v1/tasks` gives it. */
export function readApiAnswer(file: string, text: string): Definition[] {
  return readingFile(file, () => {
    const { value, fail } = readYaml(text);
    const list = isTable(value) ? value.tasks : value;
    const tasks: unknown[] = Array.isArray(list) ? list : [value];
    return tasks.map((task) => {
      if (!isTable(task) || typeof task.script !== "string") return fail([], "A task here has no script.");
      const plain = plainDefinition(file, task.script.replace(/\r\n?/g, "\n"));
      const id = typeof task.id === "string" && task.id ? task.id : plain.id;
      return {
        ...plain,
        path: tasks === list ? resolve(dirname(file), `${asFileName(id)}.json`) : plain.path,
        id,
        vars: task.vars ?? undefined,
        dbrps: dbrpsOf(task, fail),
        disabled: task.status === "disabled",
        origin: { file, linesAbove: undefined },
      };
    });
  });
}

function templateFor(file: string, id: string): string {
  const name = `${asFileName(id)}.tick`;
  const places = [join(dirname(file), "..", "templates", name), join(dirname(file), name)];
  const found = places.find((place) => existsSync(place));
  if (found) return found;
  throw new CommandError(`The template of ${file} is missing.`, { hint: `Put it at ${places[0]}.` });
}

/** Kapacitor's loader names such a task after its file, whatever `id` the file gives. */
export function readTemplateTask(file: string, text: string): Definition {
  return readingFile(file, () => {
    const { value, fail } = readYaml(text);
    const id = isTable(value) && value["template-id"];
    if (!isTable(value) || typeof id !== "string" || !id) {
      return fail(["template-id"], "A task file needs a template-id that names its template.");
    }
    const template = templateFor(file, id);
    return {
      ...plainDefinition(file, readTextFile(template)),
      vars: checkedVars(value.vars, ["vars"], fail),
      dbrps: dbrpsOf(value, fail),
      origin: { file: template, linesAbove: 0 },
    };
  });
}
