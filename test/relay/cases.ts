/** Every handler that the relay serves, with the receivers that Kapacitor and the relay both send to. */
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { at } from "../handlers/estate.ts";
import {
  BROKER_PASSWORD,
  MAIL_PASSWORD,
  startBroker,
  startMailServer,
  startSocket,
  startTrapReceiver,
} from "./receivers.ts";

/** Each ends an alert node. `FOLDER` and `SOCKET` stand for the receivers'. */
export const CASES: Record<string, string> = {
  email: ".email()",
  "email-own": ".email('a@example.com', 'B <b@example.com>').to('a@example.com')",
  "email-templates": `.email().toTemplates('{{ index .Tags "host" }}@example.com', '{{ index .Tags "none" }}')`,
  "email-empty-template": `.email().toTemplates('{{ index .Tags "none" }}')`,
  exec: ".exec('/bin/sh', 'FOLDER/keep.sh', 'two words', '$HOME; *', '')",
  log: ".log('FOLDER/arrived')",
  "log-mode": ".log('FOLDER/arrived').mode(0700)",
  tcp: ".tcp('SOCKET')",
  sensu: ".sensu()",
  "sensu-own": `.sensu().source('{{ index .Tags "host" }}').handlers('a', 'b')
    .metadata('team', 'o<p>s').metadata('ttl', 60).metadata('name', 'ignored')`,
  mqtt: ".mqtt('alerts')",
  "mqtt-own": `.mqtt('alerts/{{ index .Tags "host" }}/{{ .Level }}').brokerName('second').qos(2).retained(TRUE)`,
  snmpTrap: `.snmpTrap('1.3.6.1.4.1.99').data('1.3.6.1.4.1.99.1', 's', '{{ .Message }}').data('1.3.6.1.4.1.99.2', 's', 'fixed')
    .data('1.3.6.1.4.1.99.3', 'i', '-{{ index .Fields "cores" }}').data('1.3.6.1.4.1.99.4', 'c', '9007199254740993')
    .data('1.3.6.1.4.1.99.5', 't', '4000000000').data('1.3.6.1.4.1.99.6', 'n', '').data('1.3.6.1.4.1.99.7', 'c', '200')`,
};

/** Critical, warning, information, and the recovery. */
export const DATA = [95.5, 85, 75, 10]
  .map((used, index) => `cpu,host=web1,dc=east used=${used},cores=4i,note="x<" ${at(1 + index * 10.25)}`)
  .join("\n");
export const EVENTS = 4;

export const RECORDING_FILE = new URL("cases.kapacitor.json", import.meta.url);
export const recorded = (): Record<string, unknown[]> => JSON.parse(readFileSync(RECORDING_FILE, "utf8"));

/** Kapacitor's mailer and the relay's differ in these, which no reader sees. */
const UNCOMPARED_HEADERS = ["date", "message-id", "content-transfer-encoding"];

export async function startReceivers(folder: string) {
  const [mail, socket, sensu, broker, traps] = await Promise.all([
    startMailServer(),
    startSocket(),
    startSocket("ok"),
    startBroker(),
    startTrapReceiver(),
  ]);
  const file = join(folder, "arrived");
  writeFileSync(join(folder, "keep.sh"), `{ printf "[%s]" "$@"; cat; } >> "${file}"`);

  return {
    conf: `
      [smtp]
        enabled = true
        host = "127.0.0.1"
        port = ${mail.port}
        username = "kapacitor"
        password = "${MAIL_PASSWORD}"
        no-verify = true
        from = "Alerts <alerts@example.com>"
        to = ["oncall@example.com"]
      [sensu]
        enabled = true
        addr = "127.0.0.1:${sensu.port}"
      [snmptrap]
        enabled = true
        addr = "127.0.0.1:${traps.port}"
        community = "trap-s3cret"
      [[mqtt]]
        enabled = true
        name = "first"
        default = true
        url = "tcp://127.0.0.1:${broker.port}"
      [[mqtt]]
        enabled = true
        name = "second"
        url = "tcp://127.0.0.1:${broker.port}"
        client-id = "own"
        username = "kapacitor"
        password = "${BROKER_PASSWORD}"
    `,

    scriptOf: (handler: string): string => `stream
    |from().measurement('cpu').groupBy('host')
    |alert()
        .id('cpu-{{ index .Tags "host" }}')
        .message('{{ .ID }} is "{{ .Level }}" <b>&</b> \${x} é\nBcc: {{ index .Fields "used" }}')
        .details('<p>{{ .Message }}</p>\n.\n= ${"long ".repeat(30)}')
        .info(lambda: "used" > 70)
        .warn(lambda: "used" > 80)
        .crit(lambda: "used" > 90)
        ${handler.replace("FOLDER", folder).replace("SOCKET", `127.0.0.1:${socket.port}`)}
`,

    /** What has come since `clear`, an item for each event. */
    arrived(): unknown[] {
      const lines = existsSync(file) ? (readFileSync(file, "utf8").match(/.*\n/g) ?? []) : [];
      const mails = mail.got.map((each) => ({
        ...each,
        headers: Object.fromEntries(
          Object.entries(each.headers).filter(([name]) => !UNCOMPARED_HEADERS.includes(name)),
        ),
      }));
      const ownerBits = (): string => (statSync(file).mode & 0o700).toString(8);
      return [
        ...lines.map((line) => [ownerBits(), line]),
        ...mails,
        ...socket.got,
        ...sensu.got,
        ...broker.got,
        ...traps.got,
      ];
    },

    clear(): void {
      rmSync(file, { force: true });
      for (const { got } of [mail, socket, sensu, broker, traps]) got.splice(0);
    },

    stop: () => Promise.all([mail, socket, sensu, broker, traps].map((each) => each.stop())),
  };
}

export type Receivers = Awaited<ReturnType<typeof startReceivers>>;
