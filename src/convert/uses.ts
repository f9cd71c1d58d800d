import type { Script } from "../estate/estate.ts";
import { needsRelay } from "../estate/reach.ts";
import { routesOf } from "../estate/routes.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import { sortedSet } from "./paths.ts";

/** What a script asks of the configuration, for `audit` and `init`. */
export interface Uses {
  /** Kinds, as handler files name them: those of its alerts, and of the topics that they reach. */
  readonly handlers: readonly string[];
  readonly udfs: readonly string[];
  readonly cron: boolean;
  /** Whether only the relay keeps one of its handlers. */
  readonly relay: boolean;
}

export const NO_USES: Uses = { handlers: [], udfs: [], cron: false, relay: false };

export function usesOf({ nodes }: Pipeline, script: Script): Uses {
  const routes = nodes.flatMap((node) => (node.kind === "alert" ? routesOf(node, script).routes : []));
  return {
    handlers: sortedSet(routes.map(({ handler }) => handler.kind)),
    relay: routes.some(({ handler }) => needsRelay(handler, script.estate)),
    udfs: sortedSet(nodes.flatMap((node) => (node.kind === "udf" ? node.function : []))),
    cron: nodes.some(
      (node) => (node.kind === "query" || node.kind === "queryFlux") && Boolean(node.props.cron),
    ),
  };
}
