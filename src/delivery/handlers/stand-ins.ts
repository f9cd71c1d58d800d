/** What Flux cannot do itself goes through a mail API or a webhook that the configuration names. */
import { credentialsInText } from "../../estate/credentials.ts";
import type { Handler, SenderKind } from "../../estate/handlers.ts";
import { array, binary, call, ifElse, imported, or, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Event } from "../event.ts";
import { lib } from "../../expressions/steps.ts";
import { joined } from "../../expressions/templates/index.ts";
import { alertData } from "./alert-data.ts";
import { authorization, basicAuthorization, below, type Builder, orElse, renderer } from "./builder.ts";
import { computed, json, type Json, raw } from "./json.ts";
import { form, FORM_TYPE, httpRequest, type Request } from "./request.ts";
import { secret } from "./secret.ts";
import type { Sending } from "./sending.ts";
import { step } from "./steps.ts";

const configured = (key: string, url: string): Expr =>
  credentialsInText(url).length ? secret(key) : str(url);

const distinct = (addresses: readonly string[]): Expr[] =>
  addresses
    .filter(
      (address, index) =>
        addresses.findIndex((each) => each.toLowerCase() === address.toLowerCase()) === index,
    )
    .map(str);

export const smtp: Builder<"smtp"> = (options, event, sending) => {
  const mail = sending.estate.settings.mail!;
  const { values, secret: ofService } = sending.settings("smtp");
  const named = [
    ...distinct(options.to),
    ...options["to-field"].map((source) => step("recipient", renderer(event, sending)("to", source))),
  ];
  const recipients = orElse(orElse(named, distinct(values.to)), [ofService("to")]);
  const isBlank = (address: Expr): Expr => binary(address, "==", str(""));
  // SendGrid refuses an address that is repeated, in whatever case.
  const lower = (v: Expr): Expr => call(imported("strings", "toLower"), { v });
  const isLeftOut = (address: Expr, index: number): Expr =>
    or(
      isBlank(address),
      ...recipients.slice(0, index).map((earlier) => binary(lower(earlier), "==", lower(address))),
    );
  const listed = (each: (address: Expr) => Expr): Expr =>
    options["to-field"].length
      ? step(
          "recipients",
          lib("withoutBlanks", {
            parts: array(
              recipients.map((address, index) => ifElse(isLeftOut(address, index), str(""), each(address))),
            ),
          }),
        )
      : joined(recipients.map(each), ",");
  // The mail services refuse an empty subject or body, which SMTP takes.
  const orSpace = (v: Expr): Expr => ifElse(isBlank(step("html", v)), str(" "), step("html", v));
  const from = mail.from || values.from ? str(mail.from || values.from) : ofService("from");
  const key = secret("tick2flux.mail.api-key");

  if (mail.service === "mailgun") {
    const body = form({
      from,
      to: listed((address) => address),
      subject: event.message,
      html: orSpace(event.details),
    });
    const url = below(str(mail.url ?? "https://api.mailgun.net"), "v3", mail.domain, "messages");
    return httpRequest({
      url,
      body,
      headers: [...FORM_TYPE, ...basicAuthorization(str("api"), key)],
    });
  }
  const list = (item: (address: Expr) => Json): Json =>
    raw(
      text(
        "[",
        listed((address) => json(item(address))),
        "]",
      ),
    );
  const subject = computed(event.message);
  if (mail.service === "webhook")
    return sending.post(configured("tick2flux.mail.url", mail.url), {
      from: computed(from),
      to: list(computed),
      subject,
      html: computed(event.details),
    });
  const body = {
    personalizations: [{ to: list((address) => ({ email: computed(address) })) }],
    from: { email: computed(from) },
    subject: computed(orSpace(event.message)),
    content: [{ type: "text/html", value: computed(orSpace(event.details)) }],
  };
  return sending.post(below(str(mail.url ?? "https://api.sendgrid.com"), "v3", "mail", "send"), body, {
    headers: authorization("Bearer", key),
  });
};

/** The JSON that `exec` and `tcp` got, and under `handler` what the handler was to do with it. */
export function toWebhook(
  url: string,
  { kind, options }: Handler<SenderKind>,
  event: Event,
  sending: Sending,
): Request {
  const hidden = credentialsInText(Object.values(options).flat().join(" "));
  const shown = (name: string, value: unknown): Json => {
    if (Array.isArray(value)) return value.map((item, index) => shown(`${name}-${index + 1}`, item));
    if (typeof value === "object" && value)
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, shown(key, item)]));
    if (typeof value !== "string") return value as Json;
    return hidden.some((credential) => value.includes(credential))
      ? computed(sending.secret(name, value)!)
      : computed(sending.plain(name, value));
  };
  return sending.post(configured(`tick2flux.webhook.${kind}.url`, url), {
    ...alertData(event),
    handler: shown("", { kind, ...options }),
  });
}
