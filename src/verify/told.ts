import { hasCouriers } from "../delivery/recipients.ts";
import { hasOwnLevels, isAggregate } from "../delivery/topics.ts";
import type { Script } from "../estate/estate.ts";
import type { TopicHandler } from "../estate/handlers.ts";
import { reachOf } from "../estate/reach.ts";
import { routesOf } from "../estate/routes.ts";
import { NOWHERE } from "../estate/settings.ts";
import { type ModelEvent, takesRoute } from "../model/index.ts";

/** The handlers that Kapacitor would tell of an event, without those that the conversion has said are lost. */
export function toldOf(event: ModelEvent, script: Script): string[] | undefined {
  if (script.estate.settings.redirectAlerts === NOWHERE) return [];
  if (script.estate.settings.redirectAlerts) return [event.node.stableName];
  const { estate } = script;
  const routes = routesOf(event.node, script).routes.filter(({ handler, steps }) => {
    // Such a handler is told of a summary, and of no event.
    if (hasCouriers(estate) && steps.some(isAggregate)) return false;
    const reach = reachOf(handler, script.estate);
    // PagerDuty's first API has no level for it.
    return (
      (reach === "sent" || reach === "webhook") && !(handler.kind === "pagerduty" && event.level === "INFO")
    );
  });
  // The model knows only an alert's previous level, and not a topic's.
  const isUnknown = ({ topic, match }: TopicHandler): boolean =>
    hasCouriers(estate) && match.includes("changed") && hasOwnLevels(topic, estate);
  const taken = routes.map((route) =>
    route.steps.some(isUnknown) ? undefined : takesRoute(route, event, script.id),
  );
  return taken.includes(undefined)
    ? undefined
    : [...new Set(routes.filter((_route, index) => taken[index]).map(({ name }) => name))].sort();
}
