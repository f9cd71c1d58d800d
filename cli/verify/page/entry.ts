import type { Verdict } from "../../../src/diagnostics/diagnostic.ts";
import type { Chart } from "../../../src/verify/chart.ts";
import type { Status } from "../../../src/verify/verification.ts";

/** One script, as the report's page gets it. */
export interface Entry {
  readonly source: string;
  readonly text: string;
  readonly verdict: Verdict;
  readonly status: Status;
  readonly summary: string;
  readonly details: readonly string[];
  readonly caveats: readonly { readonly code: string; readonly line: number; readonly message: string }[];
  readonly tasks: readonly { readonly path: string; readonly flux: string }[];
  readonly chart?: Chart;
}
