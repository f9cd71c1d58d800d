/** The library's whole interface. The build publishes this file as its type declarations, so it imports nothing. */

export interface ConvertOptions {
  /** Kapacitor's id for the task, which names it and its stored state. The default is `task`. */
  readonly id?: string;
  /** Such as `telegraf.autogen`, for a script that names none. */
  readonly dbrp?: string | readonly string[];
  /** In Kapacitor's vars format: `{crit: {type: "float", value: 90}}`. */
  readonly vars?: Readonly<Record<string, { readonly type: string; readonly value?: unknown }>>;
  /** The text of a file that `tick2flux survey` wrote. */
  readonly survey?: string;
  /** These and the rest are as in tick2flux.config.yaml. */
  readonly every?: string;
  readonly offset?: string;
  readonly lateness?: string;
  readonly catchUp?: string;
  readonly buckets?: Readonly<Record<string, string>>;
  readonly stateBucket?: string;
  readonly timeZone?: string;
  readonly redirectAlerts?: string;
  readonly redirectWrites?: string;
  readonly delivery?: "inline" | "couriers";
  readonly relay?: boolean;
  readonly relayHttp?: boolean;
  readonly retryFor?: string;
  readonly allowPartial?: boolean;
}

export interface Diagnostic {
  readonly code: string;
  readonly severity: "note" | "warning" | "error";
  readonly message: string;
  readonly hint?: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

export interface ConvertResult {
  readonly verdict: "exact" | "approximate" | "partial" | "failed";
  readonly tasks: readonly { readonly path: string; readonly flux: string }[];
  /** With `delivery: "couriers"`, the tasks that send its events. Other scripts may give the same ones. */
  readonly couriers: ConvertResult["tasks"];
  /** With `relay`, the files that `tick2flux relay` needs in the tasks' folder. */
  readonly destinations?: readonly { readonly path: string; readonly text: string }[];
  readonly diagnostics: readonly Diagnostic[];
  readonly requires: {
    readonly buckets: readonly string[];
    readonly stateBucket: string;
    readonly secrets: readonly string[];
  };
}

export interface VerifyOptions extends ConvertOptions {
  /** The Flux of tasks to verify, with their couriers. Without them, the script is converted first. */
  readonly tasks?: readonly string[];
  /** Line protocol to replay, in any precision. Without it, data is made up from `seed`. */
  readonly data?: string;
  readonly seed?: number;
  /** What goes wrong on the server meanwhile. The default is `calm`. */
  readonly weather?: "calm" | "restart" | "stumble" | "late" | "flaky";
}

export interface VerifyResult {
  /** `explained`: they differ, and `explanations` account for all of it. */
  readonly status: "same" | "explained" | "differs" | "quiet" | "skipped";
  /** Why it was skipped. */
  readonly reason?: string;
  /** How many events and written points were compared. */
  readonly events: number;
  readonly points: number;
  /** Levels that the data never reached, and the script's line of each. */
  readonly neverFired: readonly string[];
  readonly neverFiredLines: readonly number[];
  /** Standing differences, or warnings with their lines. */
  readonly explanations?: readonly { readonly name: string; readonly text: string; readonly line?: number }[];
  readonly difference?: {
    readonly time?: string;
    readonly subject: string;
    readonly kapacitor?: string;
    readonly task?: string;
    readonly points: readonly string[];
  };
}

/** A fault in the script is a diagnostic. Both reject only for options that are not valid. */
export type Convert = (script: string, options?: ConvertOptions) => Promise<ConvertResult>;
export type Verify = (script: string, options?: VerifyOptions) => Promise<VerifyResult>;
