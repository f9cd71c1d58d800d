import type { Script } from "../estate/estate.ts";
import { reachOf } from "../estate/reach.ts";
import { routesOf } from "../estate/routes.ts";
import { NOWHERE } from "../estate/settings.ts";
import { type ModelEvent, takesRoute } from "../model/index.ts";

/** The handlers that Kapacitor would tell of an event, without those that the conversion has said are lost. */
export function toldOf(event: ModelEvent, script: Script): string[] | undefined {
  if (script.estate.settings.redirectAlerts === NOWHERE) return [];
  if (script.estate.settings.redirectAlerts) return [event.node.name];
  const routes = routesOf(event.node, script).routes.filter(({ handler }) => {
    const reach = reachOf(handler, script.estate);
    // PagerDuty's first API has no level for it.
    return (
      (reach === "sent" || reach === "webhook") && !(handler.kind === "pagerduty" && event.level === "INFO")
    );
  });
  const taken = routes.map((route) => takesRoute(route, event, script.id));
  return taken.includes(undefined)
    ? undefined
    : [...new Set(routes.filter((_route, index) => taken[index]).map(({ name }) => name))].sort();
}
