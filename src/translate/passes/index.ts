/** Makes a task shorter and quicker without changing what it does. */
import type { FluxFile } from "../../flux/tree.ts";
import { withHoistedPatterns } from "./hoist-patterns.ts";
import { inlined } from "./inline.ts";
import { withMergedMaps } from "./merge-maps.ts";
import { withNumbersFromStorage } from "./numbers-in-storage.ts";
import { pruned } from "./prune.ts";
import { withSharedValues } from "./shared-values.ts";

/** `kept` names the streams that stay in variables of their own. */
export function tidied(
  file: FluxFile,
  kept: ReadonlySet<string>,
  newName: (wanted: string) => string,
): FluxFile {
  const used = pruned(file);
  const body = inlined(used.body, kept).map((each) =>
    "value" in each
      ? { ...each, value: withSharedValues(withMergedMaps(withNumbersFromStorage(each.value)), newName) }
      : each,
  );
  return { ...used, body: withHoistedPatterns(body, newName) };
}
