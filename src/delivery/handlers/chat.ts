/** The handlers that post a message to a room or a phone. */
import { call, imported, int, regex, str, text } from "../../flux/build.ts";
import { lib, toText } from "../../expressions/steps.ts";
import { authorization, below, type Builder, cut, renderer } from "./builder.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Event } from "../event.ts";
import { computed, type Json } from "./json.ts";
import { byLevel } from "./levels.ts";
import { form, FORM_TYPE, httpRequest } from "./request.ts";

export const slack: Builder<"slack"> = (options, event, sending) => {
  const { message } = event;
  const { values, secret } = sending.settings("slack", options.workspace);
  const color = byLevel(event, { CRITICAL: "danger", WARNING: "warning" }, "good");
  const body = {
    channel: options.channel || values.channel,
    username: options.username || values.username,
    icon_emoji: options["icon-emoji"] || values["icon-emoji"],
    text: "",
    attachments: [
      { fallback: computed(message), text: computed(message), color: computed(color), mrkdwn_in: ["text"] },
    ],
  };
  return sending.post(secret("url"), body, {
    headers: values.token ? authorization("Bearer", secret("token")) : [],
    insecure: values["insecure-skip-verify"],
  });
};

export const discord: Builder<"discord"> = (options, event, sending) => {
  const { values, secret } = sending.settings("discord", options.workspace);
  const wholeSeconds = call(imported("regexp", "replaceAllString"), {
    r: regex(String.raw`\.\d+`),
    v: toText(event.time),
    t: str(""),
  });
  const embed = {
    color: computed(byLevel(event, { CRITICAL: int(0xf95f53), WARNING: int(0xf48d38) }, int(0x7a65f2))),
    title: computed(renderer(event, sending)("embed-title", options["embed-title"])),
    description: computed(event.message),
    timestamp: values.timestamp ? computed(wholeSeconds) : "",
  };
  const body = {
    username: options.username || values.username,
    avatar_url: options["avatar-url"] || values["avatar-url"],
    embeds: [embed],
  };
  return sending.post(secret("url"), body, { insecure: values["insecure-skip-verify"] });
};

/** The same words and colours, as Teams' Workflows take them. */
function adaptiveCard(event: Event, title: Expr): Json {
  const color = byLevel(event, { CRITICAL: "Attention", WARNING: "Warning" }, "Good");
  const body = [
    { type: "TextBlock", text: computed(title), weight: "Bolder", color: computed(color), wrap: true },
    { type: "TextBlock", text: computed(event.message), wrap: true },
  ];
  const content = {
    $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
    type: "AdaptiveCard",
    version: "1.2",
    body,
  };
  return {
    type: "message",
    attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }],
  };
}

export const teams: Builder<"teams"> = (options, event, sending) => {
  const { id, level, message } = event;
  const title = text(level, ": [", id, "]");
  const url =
    sending.secret("channel-url", options["channel-url"]) ?? sending.settings("teams").secret("channel-url");
  if (sending.estate.settings.teamsFormat === "adaptive-card")
    return sending.post(url, adaptiveCard(event, title));
  return sending.post(url, {
    "@type": "MessageCard",
    "@context": "http://schema.org/extensions",
    title: computed(title),
    text: computed(message),
    summary: computed(text(cut(text(title, " - ", message), 70), "...")),
    themeColor: computed(byLevel(event, { CRITICAL: "CC4A31", WARNING: "FFA533" }, "34CC25")),
  });
};

export const telegram: Builder<"telegram"> = (options, { message }, sending) => {
  const { values, secret, address } = sending.settings("telegram");
  return sending.post(text(address("url"), secret("token"), "/sendMessage"), {
    chat_id: options["chat-id"] || values["chat-id"] || computed(secret("chat-id")),
    text: computed(message),
    parse_mode: options["parse-mode"] || values["parse-mode"] || undefined,
    disable_web_page_preview:
      options["disable-web-page-preview"] || values["disable-web-page-preview"] || undefined,
    disable_notification: options["disable-notification"] || values["disable-notification"] || undefined,
  });
};

export const hipchat: Builder<"hipchat"> = (options, event, sending) => {
  const { message } = event;
  const { values, secret, address } = sending.settings("hipchat");
  const token = lib("formEncoded", { v: sending.secret("token", options.token) ?? secret("token") });
  const url = text(
    below(address("url"), options.room || values.room || secret("room"), "notification"),
    "?auth_token=",
    token,
  );
  return sending.post(url, {
    from: "kapacitor",
    notify: true,
    message: computed(message),
    color: computed(byLevel(event, { CRITICAL: "red", WARNING: "yellow" }, "green")),
  });
};

export const talk: Builder<"talk"> = (_options, { id, message }, sending) => {
  const { values, secret } = sending.settings("talk");
  return sending.post(secret("url"), {
    title: computed(id),
    text: computed(message),
    authorName: values.author_name,
  });
};

export const pushover: Builder<"pushover"> = (options, event, sending) => {
  const { message } = event;
  const { secret, address } = sending.settings("pushover");
  const { device, title, sound } = options;
  const body = form({
    token: secret("token"),
    user: sending.secret("user-key", options["user-key"]) ?? secret("user-key"),
    message,
    priority: byLevel(event, { CRITICAL: "1", WARNING: "0", INFO: "-1" }, "-2"),
    device,
    title,
    sound,
    url: sending.plain("url", options.url),
    url_title: options["url-title"],
  });
  return httpRequest({ url: address("url"), body, headers: FORM_TYPE });
};
