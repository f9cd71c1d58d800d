/** Finds a task's `option task` and its imports, with Flux's own parser. */
import { type Located, parseFlux, type Position } from "../../src/flux/parser.ts";

/** Offsets into the text. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Durations are as written, such as `1m30s`. */
export interface Timing {
  readonly every?: string;
  readonly cron?: string;
  readonly offset?: string;
}

export interface TaskOption extends Timing {
  readonly name: string;
  readonly range: Range;
  readonly imports: readonly (Range & { readonly aliased: boolean })[];
}

interface OptionStatement extends Located {
  readonly assignment?: {
    readonly id?: { readonly name: string };
    readonly init: {
      readonly properties?: readonly {
        readonly key: { readonly name?: string; readonly value?: string };
        readonly value: (Located & { readonly value?: unknown }) | null;
      }[];
    };
  };
}

function rangesIn(flux: string): (node: Located) => Range {
  const lines = flux.split(/(?<=\n)/);
  const offsetOf = ({ line, column }: Position): number =>
    lines.slice(0, line - 1).join("").length +
    Buffer.from(lines[line - 1] ?? "").toString("utf8", 0, column - 1).length;
  return ({ location }) => ({ start: offsetOf(location.start), end: offsetOf(location.end) });
}

/** Undefined unless there is one, with a name and a schedule. */
export function readTaskOption(flux: string): TaskOption | undefined {
  const { body, imports } = parseFlux(flux);
  const statement = (body as readonly OptionStatement[]).find(
    ({ assignment }) => assignment?.id?.name === "task",
  );
  if (!statement) return undefined;
  const rangeOf = rangesIn(flux);
  const given = (name: string): string | undefined => {
    const literal = statement.assignment?.init.properties?.find(
      ({ key }) => (key.name ?? key.value) === name,
    )?.value;
    if (!literal) return undefined;
    const { start, end } = rangeOf(literal);
    return typeof literal.value === "string" ? literal.value : flux.slice(start, end);
  };
  const [name, every, cron, offset] = ["name", "every", "cron", "offset"].map(given);
  if (!name || !(every ?? cron)) return undefined;
  return {
    name,
    every,
    cron,
    offset,
    range: rangeOf(statement),
    imports: imports.map((each) => ({ ...rangeOf(each), aliased: Boolean(each.as) })),
  };
}
