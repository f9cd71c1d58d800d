/** Every HTTP handler, left to its service's settings and with its own properties. */
import { readFileSync } from "node:fs";
import { at } from "./estate.ts";

/** Each ends an alert node. `URL` stands for the receiver's. */
export const HANDLERS: Record<string, string> = {
  alerta: ".alerta()",
  "alerta-own": `.alerta().token('own').resource('{{ index .Tags "host" }}').event('{{ .Name }}').environment('{{ .TaskName }}')
    .group('g {{ .Group }}').value('{{ index .Fields "used" }}').origin('here').services('a', '{{ .Name }}').correlated('c')
    .attribute('n', 3).attribute('t', '{{ .ID }}').timeout(5m)`,
  bigPanda: ".bigPanda()",
  "bigPanda-own": `.bigPanda().appKey('own').host('{{ .ID }}').primaryProperty('p').secondaryProperty('s')
    .attribute('t', '{{ .TaskName }}').attribute('n', 3)`,
  discord: ".discord()",
  "discord-own": ".discord().username('u').avatarURL('https://example.com/a.png').embedTitle('{{ .ID }}')",
  hipChat: ".hipChat()",
  "hipChat-own": ".hipChat().room('war room').token('own')",
  opsGenie: ".opsGenie()",
  "opsGenie-own": ".opsGenie().teams('a', 'b').recipients('c')",
  opsGenie2: ".opsGenie2()",
  "opsGenie2-own": ".opsGenie2().teams('a', 'b').recipients('c').recoveryAction('close').details()",
  pagerDuty: ".pagerDuty()",
  "pagerDuty-own": ".pagerDuty().serviceKey('own')",
  pagerDuty2: ".pagerDuty2()",
  "pagerDuty2-own": `.pagerDuty2().routingKey('own').link('https://example.com/{{ .TaskName }}', 'graph')
    .link('https://example.com')`,
  post: ".post('URL/post').header('X-Team', 'ops').header('Authorization', 'own')",
  "post-endpoint": ".post().endpoint('plain')",
  "post-template": ".post().endpoint('templated')",
  pushover: ".pushover()",
  "pushover-own": `.pushover().userKey('own').device('d').title('t & t').uRL('https://example.com/?a=b').uRLTitle('u')
    .sound('siren')`,
  serviceNow: ".serviceNow()",
  "serviceNow-own": `.serviceNow().source('s').node('{{ index .Tags "host" }}').type('t').resource('r').metricName('{{ .Name }}')
    .messageKey('k {{ .ID }}').additionalInfo('a', '{{ .TaskName }}').additionalInfo('n', 3)`,
  slack: ".slack()",
  "slack-own": ".slack().workspace('second').channel('#own').username('u').iconEmoji(':fire:')",
  talk: ".talk()",
  teams: ".teams()",
  "teams-own": ".teams().channelURL('URL/own')",
  telegram: ".telegram()",
  "telegram-own": ".telegram().chatId('7').parseMode('HTML').disableWebPagePreview().disableNotification()",
  victorOps: ".victorOps()",
  "victorOps-own": ".victorOps().routingKey('db')",
  zenoss: ".zenoss()",
  "zenoss-own": `.zenoss().action('a').method('m').type('t').tid(7).collector('c').summary('s {{ .ID }}').device('{{ .Name }}')
    .component('co').eventClassKey('k').eventClass('/App').message('m').customField('n', 3).customField('j', '{"a":1}')`,
  httpPost: "|httpPost('URL/rows').header('X-Team', 'ops')",
  "httpPost-template": "|httpPost().endpoint('templated')",
};

export const scriptOf = (name: string, url: string): string => `stream
    |from().measurement('cpu').groupBy('host')
    |alert()
        .id('cpu/{{ index .Tags "host" }}')
        .message('{{ .ID }} is "{{ .Level }}" <b>&</b> \${x} é\n{{ index .Fields "used" }}')
        .details('<p>{{ .Message }}</p>')
        .info(lambda: "used" > 70)
        .warn(lambda: "used" > 80)
        .crit(lambda: "used" > 90)
        ${HANDLERS[name]?.replace("'URL/", `'${url}/`)}
`;

/** The files in which a topic's handler with no options stands in for the alert's own. */
export const asTopicHandler = (name: string, url: string): Record<string, string> => ({
  [`${name}.tick`]: scriptOf(name, url).replace(HANDLERS[name]!, ".topic('t')"),
  "handler.yaml": `{topic: t, id: h, kind: ${name.toLowerCase()}}`,
});

/** Critical, warning, information, and the recovery. */
export const DATA = [95.5, 85, 75, 10]
  .map((used, index) => `cpu,host=web1,dc=east used=${used},cores=4i,note="x" ${at(1 + index * 10.25)}`)
  .join("\n");

export const confOf = (url: string): string =>
  readFileSync(new URL("services.conf", import.meta.url), "utf8").replaceAll('"URL/', `"${url}/`);

/** Each credential in services.conf is `conf-` and the name of its option, and each in a script is `own`. */
export function secretOf(key: string, url: string): string {
  const [owner, section, ...rest] = key.split(".");
  const option = rest.at(-1) ?? "";
  if (owner !== "kapacitor") return option.endsWith("url") ? `${url}/own` : "own";
  return option.endsWith("url") ? `${url}/${[section, ...rest.slice(0, -1)].join("/")}` : `conf-${option}`;
}

export interface Sent {
  readonly method: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly body: string;
}

const TRANSPORT_HEADERS = ["host", "user-agent", "content-length", "accept-encoding", "connection"];

function contentOf(body: string, type: unknown): unknown {
  if (String(type).includes("urlencoded")) return Object.fromEntries(new URLSearchParams(body));
  if (!body.startsWith("{")) return body;
  const content = JSON.parse(body);
  // PagerDuty's link to Kapacitor itself, which a task leaves out.
  delete content.client_url;
  // Alerta's come in the random order of a Go map.
  content.tags?.sort();
  return content;
}

/** What a receiver makes of a request: neither the order of members nor the choice of escapes counts. */
export function meaningOf({ method, path, headers, body }: Sent) {
  const named = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  const kept = Object.fromEntries(named.filter(([name]) => !TRANSPORT_HEADERS.includes(name)));
  return { method, path, headers: kept, body: contentOf(body, kept["content-type"]) };
}

export const RECORDING_FILE = new URL("services.kapacitor.json", import.meta.url);

/** What real Kapacitor sent, by the names in `HANDLERS`. */
export const recorded = (): Record<string, unknown[]> => JSON.parse(readFileSync(RECORDING_FILE, "utf8"));
