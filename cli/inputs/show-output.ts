/** The saved output of `kapacitor show ID` or `kapacitor show-template ID`. */
import { CommandError } from "../errors.ts";
import { DBRP } from "../config/values.ts";
import { type Definition, plainDefinition } from "./definition.ts";

const OPENING = /^(?:.*\n){0,3}?ID: .+\n(?:.*\n){0,30}?TICKscript:[ \t]*\n/;
// Kapacitor pads a name to 30 columns and a type to 10, and leaves no space after a longer name.
const VAR_ROW =
  /^([\p{L}\p{N}_]+) *(bool|int|float|string|regex|duration|lambda|list|star)(?: {2,}|$)(.*)$/su;
const NANOSECONDS_IN: Record<string, number> = { ns: 1, µs: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: 3600e9 };

export const isShowOutput = (text: string): boolean => OPENING.test(text);

function valueOf(type: string, shown: string): unknown {
  switch (type) {
    case "bool":
      return shown === "true";
    case "int":
    case "float":
      return Number(shown);
    case "duration":
      return [...shown.matchAll(/([\d.]+)([^\d.]+)/g)].reduce(
        (sum, [, amount, unit = ""]) =>
          sum + (shown.startsWith("-") ? -1 : 1) * Math.round(Number(amount) * (NANOSECONDS_IN[unit] ?? NaN)),
        0,
      );
    case "list":
      return (shown === "[]" ? [] : shown.slice(1, -1).split(", ")).map((value) =>
        value === "*" ? { type: "star", value: "" } : { type: "string", value },
      );
    default:
      return shown;
  }
}

/** A line that is no row continues the value above it. */
function readVars(table: string, file: string): object {
  const rows: string[] = [];
  for (const line of table.split("\n").slice(1)) {
    const startsRow = VAR_ROW.test(line) && /^(.{29} |\S{30})/.test(line);
    rows.push(startsRow || rows.length === 0 ? line : `${rows.pop()}\n${line}`);
  }
  const entries = rows.map((row) => {
    const [, name, type, shown = ""] = VAR_ROW.exec(row) ?? [];
    if (name && type) return [name, { type, value: valueOf(type, shown.replace(/ +$/, "")) }];
    throw new CommandError(`Cannot read the table of vars in ${file}.`, {
      hint: "Save the task with `tick2flux pull` instead.",
    });
  });
  return Object.fromEntries(entries);
}

export function readShowOutput(file: string, text: string): Definition {
  const opening = OPENING.exec(text)?.[0] ?? "";
  const field = (label: string) => new RegExp(`^${label}: *(.*)$`, "m").exec(opening)?.[1]?.trim() ?? "";
  const [rest = ""] = text.slice(opening.length).split(/^DOT:[ \t]*\n(?=digraph |\s*(?![^]))/m);
  const [script = "", vars] = rest.split(/^Vars:[ \t]*\n(?=Name +Type )/m);
  const isTemplate = !field("Status");
  const dbrps = field("Databases Retention Policies").match(/"(?:[^"\\]|\\.)*"\."(?:[^"\\]|\\.)*"/g) ?? [];
  return {
    ...plainDefinition(file, script),
    id: field("ID"),
    vars: vars === undefined || isTemplate ? undefined : readVars(vars.replace(/\n+$/, ""), file),
    dbrps: dbrps.flatMap((dbrp) => DBRP.read(dbrp) ?? []),
    disabled: field("Status") === "disabled",
    origin: { file, linesAbove: opening.split("\n").length - 1 },
  };
}
