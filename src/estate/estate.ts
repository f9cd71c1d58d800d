/** All that a script depends on besides its own text. Plain data, so that it can be sent to a worker. */
import type { TopicHandler } from "./handlers.ts";
import type { Inhibitor } from "./inhibitors.ts";
import type { KapacitorConfig } from "./services.ts";
import { DEFAULT_SETTINGS, type Settings } from "./settings.ts";
import type { SideloadFiles } from "./sideloads.ts";

export interface Estate {
  readonly settings: Settings;
  /** Without it, every service counts as enabled, and its address comes from a secret. */
  readonly kapacitor?: KapacitorConfig;
  readonly topicHandlers: readonly TopicHandler[];
  /** The names of handler files that could not be read. */
  readonly lostHandlerFiles?: readonly string[];
  /** Those of all the scripts, the one being translated included. */
  readonly inhibitors: readonly Inhibitor[];
  /** By the folder that a script names. One that could not be read is absent. */
  readonly sideloads: Readonly<Record<string, SideloadFiles>>;
}

export interface Script {
  /** Kapacitor's task id, which templates read as `.TaskName`. */
  readonly id: string;
  /** Unique in the estate and stable. It tags the stored state, and names the script's secrets. */
  readonly key: string;
  readonly estate: Estate;
}

export const EMPTY_ESTATE: Estate = {
  settings: DEFAULT_SETTINGS,
  topicHandlers: [],
  inhibitors: [],
  sideloads: {},
};
