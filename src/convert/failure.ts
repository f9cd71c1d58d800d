import { converterFault } from "../diagnostics/kinds/conversion.ts";
import type { Conversion, ScriptSource } from "./conversion.ts";
import { findingsOf, START } from "./findings.ts";
import { NO_USES } from "./uses.ts";

/** For a script whose conversion took its thread down with it. */
export function faultyConversion(source: ScriptSource, cause: string): Conversion {
  const diagnostics = findingsOf({ ...source, text: "" }, [converterFault(START, cause)], String);
  return { source: source.path, verdict: "failed", tasks: [], diagnostics, shownText: "", uses: NO_USES };
}
