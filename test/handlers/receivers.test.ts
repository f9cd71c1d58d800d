/** What the receiving end takes, where that is not what Kapacitor's own service took. */
import { expect, test } from "vitest";
import { at, convertEstate, requestsOnRuntime } from "./estate.ts";

async function sent(handlers: string, more: Record<string, string> = {}) {
  const script = `stream|from().measurement('cpu')|alert().details('').crit(lambda: "used" > 90)${handlers}`;
  const { tasks, report } = await convertEstate({ "a.tick": script, ...more });
  const data = `cpu,owner=Ops@example.com,deputy=b@example.com used=95 ${at(1)}`;
  const requests = await requestsOnRuntime(tasks, data, () => "https://receiver.example.com");
  return {
    bodies: requests.map(({ body }) => JSON.parse(body) as unknown),
    codes: report.scripts.flatMap(({ diagnostics }) => diagnostics.map(({ code }) => code)).sort(),
  };
}

test("SendGrid gets each recipient once, and no empty body", { timeout: 60_000 }, async () => {
  const email = `.email('ops@example.com', 'ops@example.com').toTemplates('{{ index .Tags "owner" }}', '{{ index .Tags "deputy" }}')`;
  const { bodies } = await sent(email, {
    "tick2flux.config.yaml": "mail: {service: sendgrid, from: a@example.com}",
  });
  expect(bodies).toMatchObject([
    {
      personalizations: [{ to: [{ email: "ops@example.com" }, { email: "b@example.com" }] }],
      content: [{ value: " " }],
    },
  ]);
});

test.each([".hipChat()", ".opsGenie()", ".opsGenie2()", ".teams()"])(
  "%s has a note on its service's end",
  async (handler) => {
    expect((await sent(handler)).codes).toEqual(["service-retired"]);
  },
);

test("Teams' Workflows get an Adaptive Card", async () => {
  const content = {
    type: "AdaptiveCard",
    body: [{ text: "CRITICAL: [cpu:nil]", color: "Attention" }, { text: "cpu:nil is CRITICAL" }],
  };
  expect(await sent(".teams()", { "tick2flux.config.yaml": "teamsFormat: adaptive-card" })).toMatchObject({
    codes: [],
    bodies: [
      { type: "message", attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }] },
    ],
  });
});

test("MQTT is lost without the relay", async () => {
  expect(await sent(".mqtt('alerts')")).toEqual({
    bodies: [],
    codes: ["alert-reaches-nobody", "handler-lost"],
  });
});

test("a private authority is a warning", async () => {
  const conf = '[[slack]]\nenabled = true\nurl = "https://chat.example.com"\nssl-ca = "/etc/ca.pem"';
  expect((await sent(".slack()", { "kapacitor.conf": conf })).codes).toEqual(["handler-differs"]);
});
