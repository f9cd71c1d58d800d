/** Takes apart Flux that the user wrote, so that it can stand in the middle of a task. */
import { parseFlux } from "../flux/parser.ts";
import { type Import, packageName } from "./imports.ts";

export interface SuppliedFlux {
  readonly imports: readonly Import[];
  readonly names: readonly string[];
  /** All that follows the imports, as it was written. */
  readonly text: string;
}

export function readSupplied(source: string): SuppliedFlux {
  const file = parseFlux(source);
  const { line, column } = (file.imports.at(-1) ?? file.package)?.location.end ?? { line: 1, column: 1 };
  const fromLine = source
    .split("\n")
    .slice(line - 1)
    .join("\n");
  return {
    imports: file.imports.map(({ as, path }) => ({
      name: as?.name ?? packageName(path.value),
      path: path.value,
    })),
    names: file.body.flatMap((statement) => statement.id?.name ?? []),
    text: new TextDecoder().decode(new TextEncoder().encode(fromLine).subarray(column - 1)).trim(),
  };
}
