import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, runIn, tick2flux } from "../cli/command-line.ts";
import { confOf } from "./services.ts";

const alert = (handlers: string, before = "") =>
  `dbrp "telegraf"."autogen"\n${before}\nstream|from().measurement('cpu')|alert().crit(lambda: "used" > 90)\n${handlers}\n`;

const CONF = confOf("https://example.com")
  .replaceAll('"conf-', '"MARKER-conf-')
  .replace(/example\.com\/(slack|discord|talk|teams)/g, "$&/MARKER-conf-url")
  .replace("example.com/plain", "me:MARKER-conf-userinfo@example.com/plain");

const ESTATES: Record<string, Record<string, string>> = {
  "kapacitor.conf": {
    "a.tick":
      alert(`.alerta().bigPanda().discord().hipChat().opsGenie().opsGenie2().pagerDuty().pagerDuty2().pushover()
      .serviceNow().slack().slack().workspace('second').talk().teams().telegram().victorOps().zenoss().post().endpoint('plain')`),
  },
  "a script's properties": {
    "a.tick":
      alert(`.alerta().token('MARKER-alerta').bigPanda().appKey('MARKER-bigpanda').hipChat().token('MARKER-hipchat')
      .pagerDuty().serviceKey('MARKER-pd').pagerDuty2().routingKey('MARKER-pd2').pushover().userKey('MARKER-pushover')
      .serviceNow().password('MARKER-servicenow').zenoss().password('MARKER-zenoss')
      .teams().channelURL('https://example.com/MARKER-teams')`),
  },
  "URLs and headers": {
    "a.tick":
      alert(`.post('https://me:MARKER-userinfo@example.com/').post('https://example.com/?token=MARKER-query')
      .post('https://example.com/{{ .Level }}?api_key=MARKER-template').header('Authorization', 'Bearer MARKER-header')
      |httpPost('https://example.com/?key=MARKER-node').header('X-Api-Key', 'MARKER-node-header')`),
  },
  "a lost handler's arguments": { "a.tick": alert(".exec('/bin/notify', '--token', 'MARKER-exec')") },
  "vars and comments": {
    "a.tick": alert(
      ".pagerDuty2().routingKey(route).post(hook).alerta().token(given)",
      `// It was https://example.com/?token=MARKER-comment
      var route = 'MARKER-var'
      var part = 'MARKER-part'
      var hook = 'https://example.com/?token=' + part
      var given string`,
    ),
    "a.vars.json": '{"given": {"type": "string", "value": "MARKER-vars-file"}}',
  },
  "a script that does not parse": { "a.tick": alert(".pagerDuty2().routingKey('MARKER-broken') |") },
  "a script that Kapacitor refuses": {
    "a.tick": alert(".pagerDuty2().routingKey('MARKER-refused').nonsense()"),
  },
  "a branch that is left out": {
    "a.tick": `${alert("")}stream|from()@mine()|alert().pagerDuty2().routingKey('MARKER-partial')`,
  },
  "handler files": {
    "a.tick": alert(".topic('t')"),
    "page.yaml": "topic: t\nid: page\nkind: pagerduty2\noptions:\n  routing-key: MARKER-yaml",
    "hook.yaml":
      "topic: t\nid: hook\nkind: post\noptions:\n  url: https://example.com/?sig=MARKER-url\n  headers:\n    Cookie: MARKER-cookie",
  },
};

const COMMANDS = [
  "diff in --out out",
  "convert in",
  "convert in --out out --format json --template out/tasks.yaml",
  "convert in --out redirected --redirect-alerts https://example.com/",
  ...["text", "json", "markdown"].map((format) => `audit in --format ${format}`),
  ...["text", "junit", "sarif", "github"].map((format) => `check in --out out --format ${format}`),
];

test.each(Object.keys(ESTATES))("no output has a credential from %s", { timeout: 180_000 }, async (name) => {
  const inputs = Object.entries(ESTATES[name]).map(([path, text]) => [`in/${path}`, text]);
  const folder = folderWith({
    ...Object.fromEntries(inputs),
    "kapacitor.conf": CONF,
    "tick2flux.config.yaml": "version: 1\nkapacitorConf: kapacitor.conf\nallowPartial: true",
  });
  // It replays in worker threads, which only the built command has.
  const verified = tick2flux(["verify", "in"], { cwd: folder });
  expect(verified.status, verified.stderr).toBeLessThan(2);
  const outputs = [["verify", verified.stdout + verified.stderr]];
  for (const command of COMMANDS) {
    const { status, stdout, stderr } = await runIn(folder, ...command.split(" "));
    expect(status, `${command}: ${stderr}`).toBeLessThan(2);
    outputs.push([command, stdout + stderr]);
  }
  for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const file = join(folder, path);
    if (/^(out|redirected)/.test(path) && statSync(file).isFile())
      outputs.push([path, readFileSync(file, "utf8")]);
  }
  const leaks = outputs.flatMap(([where, text]) =>
    [...new Set(text.match(/MARKER[\w-]*/g))].map((leak) => `${where}: ${leak}`),
  );
  expect(leaks).toEqual([]);
});
