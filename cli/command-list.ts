import type { Command } from "./command.ts";

interface Entry {
  readonly usage: string;
  readonly summary: string;
  /** A command's code is loaded only when it is asked for. */
  readonly load: () => Promise<{ default: Command<unknown> }>;
}

/** In the order of a migration. */
export const COMMANDS: readonly Entry[] = [
  {
    usage: "pull <url>",
    summary: "Save a running Kapacitor as a load directory",
    load: () => import("./commands/pull.ts"),
  },
  {
    usage: "init [paths..]",
    summary: "Write a commented tick2flux.config.yaml for an estate",
    load: () => import("./commands/init.ts"),
  },
  {
    usage: "survey <paths..>",
    summary: "Record what the scripts' data looks like",
    load: () => import("./commands/survey.ts"),
  },
  {
    usage: "audit <paths..>",
    summary: "Tell what an estate needs before it can move",
    load: () => import("./commands/audit.ts"),
  },
  {
    usage: "convert <paths..>",
    summary: "Convert scripts to Flux tasks",
    load: () => import("./commands/convert.ts"),
  },
  {
    usage: "verify <paths..>",
    summary: "Replay scripts against their tasks, offline",
    load: () => import("./commands/verify.ts"),
  },
  {
    usage: "diff <paths..>",
    summary: "Show what convert would change",
    load: () => import("./commands/diff.ts"),
  },
  {
    usage: "check <paths..>",
    summary: "Fail if the tasks are stale or a verdict is too low",
    load: () => import("./commands/check.ts"),
  },
  {
    usage: "deploy <folder>",
    summary: "Create or update the tasks on InfluxDB",
    load: () => import("./commands/deploy.ts"),
  },
  {
    usage: "compare <folder>",
    summary: "Watch a trial beside the running Kapacitor",
    load: () => import("./commands/compare.ts"),
  },
  {
    usage: "relay <folder>",
    summary: "Send the alerts that Flux cannot: mail, commands, log files and more",
    load: () => import("./commands/relay.ts"),
  },
  {
    usage: "status <folder>",
    summary: "Show the open alerts, and the tasks that fail or lag",
    load: () => import("./commands/status.ts"),
  },
  {
    usage: "run <file>",
    summary: "Run Flux on the bundled runtime",
    load: () => import("./commands/run.ts"),
  },
];
