import type { Dbrp } from "./graph.ts";

/** The `[deadman]` section of kapacitor.conf. */
export interface DeadmanSettings {
  /** Gives every task a deadman on its `stream` or `batch`, with the interval and threshold below. */
  readonly global: boolean;
  readonly interval: bigint;
  readonly threshold: number;
  readonly id: string;
  readonly message: string;
}

export const DEFAULT_DEADMAN: DeadmanSettings = {
  global: false,
  interval: 10_000_000_000n,
  threshold: 0,
  id: "{{ .Group }}:NODE_NAME for task '{{ .TaskName }}'",
  message: `{{ .ID }} is {{ if eq .Level "OK" }}alive{{ else }}dead{{ end }}: {{ index .Fields "emitted" | printf "%0.3f" }} points/INTERVAL.`,
};

export interface PipelineOptions {
  /** For a script that has no `dbrp` statement. */
  readonly dbrps?: readonly Dbrp[];
  /** A vars file, parsed but unchecked: `{name: {type, value}}`. */
  readonly vars?: unknown;
  readonly deadman?: Partial<DeadmanSettings>;
}
