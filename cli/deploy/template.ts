/** The tasks as a template for `influx apply`. */
import { createHash } from "node:crypto";
import { stringify } from "yaml";
import { readHeader } from "../../src/convert/header.ts";
import { ownerIn } from "../../src/estate/estate.ts";
import { CommandError } from "../errors.ts";
import { writeFileAtomically } from "../files/write.ts";
import { checkReplaceable } from "../formats/own-file.ts";
import { HEALTH_SCRIPT } from "../health/script.ts";
import { tell, warn } from "../terminal/output.ts";
import { readTaskOption, type TaskOption } from "./task-option.ts";

/** A template's first line. A file that starts otherwise is not ours to replace. */
const TEMPLATE_TITLE = "# Exported by tick2flux, for `influx apply`.";

interface Template {
  readonly text: string;
  /** The names of tasks that Kapacitor had disabled. InfluxDB runs a template's task even if it is marked inactive. */
  readonly leftOut: readonly string[];
}

const MAX_SLUG_LENGTH = 50;

/** At most 63 lower-case letters, digits and inner hyphens. The checksum keeps `a_b` apart from `a.b`. */
function resourceName(name: string, identity: string): string {
  const words = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["task"];
  const slug = words.join("-").slice(0, MAX_SLUG_LENGTH).replace(/-$/, "");
  return `${slug}-${createHash("sha256").update(identity).digest("hex").slice(0, 10)}`;
}

/** `\x69` is `i` in a string and in a regex, and does no harm in a comment. */
const disguiseImports = (text: string): string => text.replace(/import(?=\s+".*")/g, "\\x69mport");

/**
 * The server puts its own task option after the last text that looks like an import without an alias, even in a
 * string or a comment. So the last import must be such a one, and nothing else may look like it.
 */
function queryOf(flux: string, { range, imports }: TaskOption): string {
  const end = imports.at(-1)?.end ?? 0;
  const plainImport = imports.at(-1)?.aliased ? '\nimport "planner"' : "";
  const body = flux.slice(end, range.start) + flux.slice(range.end).replace(/^\n+/, "");
  return flux.slice(0, end) + plainImport + disguiseImports(body);
}

type Tasks = readonly { readonly path: string; readonly flux: string }[];

function influxTemplate(tasks: Tasks): Template {
  const documents: string[] = [];
  const leftOut: string[] = [];
  for (const { path, flux } of tasks) {
    const option = readTaskOption(flux);
    if (!option)
      throw new CommandError(`Cannot export ${path}: it has no task option with a name and a schedule.`);
    const { name, every, cron, offset } = option;
    if (offset?.startsWith("-")) {
      throw new CommandError(`Cannot export ${path}: a template would silently lose its negative offset.`, {
        hint: "Use `tick2flux deploy`, which keeps it.",
      });
    }
    const header = readHeader(flux);
    if (header?.status === "inactive") {
      leftOut.push(name);
      continue;
    }
    const resource = {
      apiVersion: "influxdata.com/v2alpha1",
      kind: "Task",
      metadata: {
        name: resourceName(name, header ? `${ownerIn(header.estate, header.key)}\n${header.part}` : path),
      },
      spec: { name, every, cron, offset, query: queryOf(flux, option) },
    };
    documents.push(stringify(resource, { version: "1.1", blockQuote: "literal", lineWidth: 0 }));
  }
  return { text: `${TEMPLATE_TITLE}\n${documents.join("---\n")}`, leftOut };
}

export function writeTemplate(path: string, tasks: Tasks): void {
  checkReplaceable(path, TEMPLATE_TITLE, "template");
  const { text, leftOut } = influxTemplate(tasks);
  writeFileAtomically(path, text);
  if (leftOut.length)
    warn(
      `These tasks are disabled, and a template would run them, so they are left out: ${leftOut.join(", ")}.`,
    );
  if (tasks.some(({ flux }) => readHeader(flux)?.key === HEALTH_SCRIPT))
    warn(
      "healthTopic will raise nothing: only `tick2flux deploy` can make the task that watches the others.",
    );
  tell(`Wrote the template to ${path}.`);
}
