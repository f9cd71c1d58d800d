import type { Script } from "../estate/estate.ts";
import type { ModelEvent } from "../model/index.ts";

export const toldOf = (script: Script) => (event: ModelEvent): string[] | undefined => (script.estate.settings.redirectAlerts ? [event.node.name] : undefined);
