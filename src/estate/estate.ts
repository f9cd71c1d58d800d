/** All that a script depends on besides its own text. Plain data, so that it can be sent to a worker. */
import type { TopicHandler } from "./handlers.ts";
import type { Inhibitor } from "./inhibitors.ts";
import type { KapacitorConfig } from "./services.ts";
import { DEFAULT_SETTINGS, type Settings } from "./settings.ts";
import type { SideloadFiles } from "./sideloads.ts";
import type { Survey } from "./survey.ts";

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
  /** Without it, a task is right for any data. */
  readonly survey?: Survey;
}

export interface Script {
  /** Kapacitor's task id, which templates read as `.TaskName`. */
  readonly id: string;
  /** Unique in the estate and stable. What is stored goes under `ownerOf(script)`. */
  readonly key: string;
  readonly estate: Estate;
}

/** An estate's name has no colon, so no two estates share an owner. This is a stored format. */
export const ownerIn = (estate: string | undefined, key: string): string =>
  estate === undefined ? key : `${estate}:${key}`;

/** The name under which a script's state, progress and events are stored. */
export const ownerOf = ({ key, estate }: Script): string => ownerIn(estate.settings.estate, key);

export const EMPTY_ESTATE: Estate = {
  settings: DEFAULT_SETTINGS,
  topicHandlers: [],
  inhibitors: [],
  sideloads: {},
};
