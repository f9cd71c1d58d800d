/** Who is told of an alert. */
import { defineDiagnostic } from "../diagnostic.ts";

export const handlerLost = defineDiagnostic(
  {
    code: "handler-lost",
    verdict: "approximate",
    about:
      "A task cannot do what this handler does. The event is still stored as a status. [handlers.md](handlers.md) says how to send it on.",
  },
  (who: string, why: string, hint: string) => ({ message: `${who} will no longer be told: ${why}.`, hint }),
);

export const reachesNobody = defineDiagnostic(
  {
    code: "alert-reaches-nobody",
    verdict: "approximate",
    about: "Every handler by which this alert reached a person is lost.",
  },
  () => ({
    message: "This alert will no longer reach anybody. Its events are only stored as statuses.",
    hint: "Give one of its handlers a counterpart.",
  }),
);

export const handlerReplaced = defineDiagnostic(
  {
    code: "handler-replaced",
    verdict: "approximate",
    about: "The configuration sends this handler's events to a webhook, which must do the handler's work.",
  },
  (kind: string) => ({ message: `The events of this ${kind} handler go to a webhook instead.` }),
);

export const handlerDiffers = defineDiagnostic(
  {
    code: "handler-differs",
    verdict: "approximate",
    about: "The handler is converted, and its requests differ in the way that the message names.",
  },
  (how: string, hint?: string) => ({ message: how, hint }),
);

export const serviceOff = defineDiagnostic(
  {
    code: "service-off",
    verdict: "exact",
    about:
      "Kapacitor's configuration does not enable this handler's service, so neither Kapacitor nor the task sends anything.",
  },
  (section: string) => ({
    message: `Kapacitor's configuration has no enabled [${section}] for this handler, so it tells nobody.`,
  }),
);

export const serviceRetired = defineDiagnostic(
  {
    code: "service-retired",
    verdict: "exact",
    about: "The request is Kapacitor's, but the service that took it has closed or is going to.",
  },
  (news: string, hint: string) => ({ message: news, hint }),
);

export const topicWithoutHandlers = defineDiagnostic(
  {
    code: "topic-without-handlers",
    verdict: "approximate",
    about:
      "An alert publishes to a topic, and no handler file among the inputs listens to it. If Kapacitor has one, it is lost.",
  },
  (topic: string) => ({
    message: `No handler among the inputs listens to the topic "${topic}".`,
    hint: "Convert the handler files too. `tick2flux pull` saves them.",
  }),
);

export const badTopics = defineDiagnostic(
  {
    code: "topic-cycle",
    verdict: "failed",
    about: "Topic handlers publish to each other in a circle, or multiply into over 100 routes.",
  },
  (cycle: readonly string[] | undefined) => ({
    message: cycle
      ? `These topics publish to each other in a circle: ${cycle.join(" → ")}.`
      : "This topic's events take over 100 routes.",
    hint: "Remove a `publish` handler.",
  }),
);
