/** How two texts of a task differ, without what nobody needs to review: the helpers, the imports and the checksum. */
import { createTwoFilesPatch } from "diff";

const HELPERS = /^\/\/ ---- Helpers[^]*?(?=^\/\/ ---- The pipeline)/m;

const ownCode = (flux: string): string =>
  flux.replace(HELPERS, "").replace(/^(import .*|\/\/ checksum: \w*)\n/gm, "");

export interface TaskDiff {
  /** Empty if their own code is the same. */
  readonly patch: string;
  /** The lines of the patch that start with + or -. */
  readonly changed: readonly string[];
  readonly helpersDiffer: boolean;
}

export function taskDiff(
  before: { name: string; flux: string },
  after: { name: string; flux: string },
): TaskDiff {
  const patch = createTwoFilesPatch(
    before.name,
    after.name,
    ownCode(before.flux),
    ownCode(after.flux),
    "",
    "",
    { context: 2 },
  );
  const [, ...lines] = patch.trimEnd().split("\n");
  const changed = lines.slice(2).filter((line) => /^[+-]/.test(line));
  return {
    patch: changed.length ? lines.map((line) => line.replace(/\t$/, "")).join("\n") : "",
    changed,
    helpersDiffer: HELPERS.exec(before.flux)?.[0] !== HELPERS.exec(after.flux)?.[0],
  };
}
