import type { Command } from "./command.ts";

interface Entry {
  readonly usage: string;
  readonly summary: string;
  /** A command's code is loaded only when it is asked for. */
  readonly load: () => Promise<{ default: Command<unknown> }>;
}

/** In the order of a migration. */
export const COMMANDS: readonly Entry[] = [
  // { usage: "pull <url>", summary: "…", load: () => import("./commands/pull.ts") },
];
