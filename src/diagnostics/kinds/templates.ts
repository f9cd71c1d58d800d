import { defineDiagnostic } from "../diagnostic.ts";

export const templateFails = defineDiagnostic(
  {
    code: "template-fails",
    verdict: "approximate",
    about:
      "Go cannot execute this part of a template, whatever the data. When an alert's id, message or details fail, " +
      "Kapacitor sends no event and stops the whole task. The converted task sends no such event either, but it keeps running.",
  },
  (cause: string) => ({
    message: `This template fails whenever it gets here, so nothing is sent: ${cause}.`,
    hint: "Mend the template and convert again.",
  }),
);

export const templateCanFail = defineDiagnostic(
  {
    code: "template-can-fail",
    verdict: "exact",
    about:
      "Go can execute this part of a template only for some data: `gt .Fields.load 4.0`, say, fails if the field is " +
      "an integer or missing. The task sends no event where Kapacitor sends none. Kapacitor then stops the whole task; " +
      "the converted one goes on with the next point.",
  },
  (cause: string) => ({ message: `This template fails, and nothing is sent, if ${cause}.` }),
);

export const templateUnsupported = defineDiagnostic(
  {
    code: "template-unsupported",
    verdict: "approximate",
    about:
      "A template uses something that has no counterpart in Flux, so its text can differ from Kapacitor's. " +
      "The message says what the task prints instead. If the template is an alert's id, its events have other ids.",
  },
  (feature: string, instead: string) => ({
    message: `Flux has no counterpart for ${feature} in a template, so ${instead}.`,
    hint: "Simplify the template, or edit the text in the task.",
  }),
);

export const templateServerInfo = defineDiagnostic(
  {
    code: "template-server-info",
    verdict: "approximate",
    about:
      "`.ServerInfo` describes the Kapacitor server, which a task does not have. The task prints `localhost` " +
      "for its host name, and nothing for the cluster and server ids.",
  },
  (name: string, instead: string) => ({
    message: `.ServerInfo.${name} describes the Kapacitor server; the task prints "${instead}" for it.`,
    hint: name === "Hostname" ? "Write the host name in its place." : "Remove it from the template.",
  }),
);

export const templateLocalTime = defineDiagnostic(
  {
    code: "template-local-time",
    verdict: "exact",
    about:
      "`.Time.Local` is the time on Kapacitor's host. The task uses the configured time zone, which is UTC unless set.",
  },
  () => ({
    message: ".Local is taken to be UTC.",
    hint: "If Kapacitor's host kept another time zone, set it in the configuration.",
  }),
);
