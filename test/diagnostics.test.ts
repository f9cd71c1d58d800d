/** The diagnostics that no other test is about, and a check that none is left out. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert } from "../cli/library/index.ts";
import { diagnosticKinds } from "../scripts/docs/diagnostics.ts";
import { folderWith, PROJECT, runIn } from "./cli/command-line.ts";

const CPU = "stream|from().measurement('cpu')";
const WRITE = "|influxDBOut().database('out').retentionPolicy('autogen')";
const ALERT = `${CPU}|alert().crit(lambda: "u" > 1.0)`;
const WINDOW = `${CPU}|window().period(1m).every(1m)`;
const SLIDING = `${CPU}|window().period(3m).every(1m)`;
const ALL = `batch|query('SELECT * FROM a.b.cpu').period(1m).every(1m)`;
const CONFIG = "tick2flux.config.yaml";
const UDF = { [CONFIG]: "udfs: {score: {file: score.flux}}" };
const sideload = (source) =>
  `${CPU}|sideload().source('${source}').order('all.yml').field('most', 1.0)${WRITE}`;

test.each<[string, string | Uint8Array, Record<string, string>?]>([
  ["bad-directive", `// tick2flux: acept http-out\n${CPU}${WRITE}`],
  [
    "barrier-delete",
    `${CPU}|barrier().idle(1m).delete(TRUE)|window().periodCount(2).everyCount(1)|mean('u')${WRITE}`,
  ],
  ["empty-first-window", `${WINDOW}.fillPeriod()|count('u')${WRITE}`],
  ["fill-names", `var a = ${ALL}\n${ALL}|join(a).as('a', 'b').fill(0.0)${WRITE}`],
  ["handler-file-lost", `${ALERT}.topic('ops')`, { "handlers/page.yaml": "topic: [" }],
  ["idle-acceptance", `// tick2flux: accept http-out: nobody polls it\n${CPU}${WRITE}`],
  ["invisible-character", `stream\u200b|from()${WRITE}`],
  ["lambda-always-fails", `${CPU}|where(lambda: float("u") + 1 > 2.0)${WRITE}`],
  ["lambda-function-differs", `${CPU}|eval(lambda: rand()).as('r')${WRITE}`],
  ["lambda-gives-wrong-type", `${CPU}|where(lambda: float("u"))${WRITE}`],
  ["lambda-needs-one-type", `${CPU}|eval(lambda: "u" * 100).as('p')${WRITE}`],
  ["not-converted", `${CPU}|k8sAutoscale().resourceName('web').replicas(lambda: 1)`],
  ["nothing-to-convert", `${CPU}@score()${WRITE}`],
  ["percentile-ties", `${WINDOW}|percentile('u', 90.0).usePointTimes()${WRITE}`],
  ["repeated-result", `${CPU}|cumulativeSum('u')|where(lambda: "cumulativeSum" > 1.0)${WRITE}`],
  ["reserved-name", `${CPU}.groupBy('_rank')|alert().crit(lambda: "u" > 1.0)`],
  [
    "service-off",
    `${ALERT}.slack()`,
    { [CONFIG]: "kapacitorConf: k.conf", "k.conf": "[slack]\nenabled = false" },
  ],
  ["service-retired", `${ALERT}.opsGenie()`],
  [
    "sideload",
    sideload("file:///etc/limits"),
    { [CONFIG]: "sideloads: {/etc/limits: limits}", "limits/all.yml": "most: 2.0" },
  ],
  ["sideload-unread", sideload("http://limits.invalid/")],
  ["stand-in-type", `${ALL.replace("*", "mean(u), mean(w)")}|default().field('mean', 0)${WRITE}`],
  ["duration-field", `${CPU}|eval(lambda: 1m).as('d')|where(lambda: "d" > 1s)${WRITE}`],
  [
    "flux-field-tag",
    `batch|queryFlux('from(bucket: "a/b") |> range(start: -1m)').period(1m).every(1m)${WRITE}`,
  ],
  ["join-across-runs", `var a = ${SLIDING}|max('u').usePointTimes()\na|join(a).as('a', 'b')${WRITE}`],
  ["log-node", `${CPU}|log()${WRITE}`],
  ["loopback", `${CPU}|kapacitorLoopback().database('c').retentionPolicy('d')`],
  [
    "measurement-varies",
    `var mem = stream|from().measurement('mem')\n${CPU}|union(mem)|window().period(1m).every(1m)|mean('u')${WRITE}`,
  ],
  ["mixed-groups", `var a = ${CPU}.groupBy('host')\n${CPU}|union(a)|derivative('u')${WRITE}`],
  [
    "mixed-schedules",
    `var a = ${ALL.replace("every(1m)", "cron('5 * * * *')")}\n${ALL}|join(a).as('a', 'b')${WRITE}`,
  ],
  ["points-out-of-order", `${SLIDING}|trickle()|window().period(1m).every(1m)|count('u')${WRITE}`],
  ["regrouped-windows", `${CPU}.groupBy('host')|window().period(1m).every(1m)|groupBy()|sum('u')${WRITE}`],
  ["shared-memory", `${CPU}.groupBy('host').where(lambda: count() > 2)${WRITE}`],
  [
    "state-outlives-bucket",
    `${ALL.replace("every(1m)", "every(2w)")}|alert().crit(lambda: "u" > 1.0).stateChangesOnly()`,
  ],
  ["syntax", "stream|"],
  ["template-can-fail", `${ALERT}.message('is {{ gt .Fields.load 4.0 }}')`],
  ["template-fails", `${ALERT}.message('is {{ .Nothing }}')`],
  ["template-local-time", `${ALERT}.message('at {{ .Time.Local }}')`],
  ["template-unsupported", `${ALERT}.message('is {{ printf .ID 1 }}')`],
  ["udf", `${CPU}@score()${WRITE}`],
  [
    "udf-function-misfit",
    `${CPU}@score().field('u')${WRITE}`,
    { ...UDF, "score.flux": "score = (tables=<-) => tables" },
  ],
  ["udf-mapped", `${CPU}@score()${WRITE}`, { ...UDF, "score.flux": "score = (tables=<-) => tables" }],
  ["unmapped-database", `stream|from().database('_internal').measurement('runtime')${WRITE}`],
  ["unreadable-input", new Uint8Array([1, 0, 0, 2, 3, 4, 5, 6, 7, 8])],
])("%s", async (code, script, files = {}) => {
  const cwd = folderWith({ "tasks/it.tick": script, ...files });
  const { stdout } = await runIn(cwd, "convert", ".", "--dbrp", "a.b", "--format", "json");
  expect(JSON.parse(stdout).scripts[0].diagnostics.map((each) => each.code)).toContain(code);
});

test("a stream with no database is refused", async () => {
  const { diagnostics } = await convert(`${CPU}${WRITE}`);
  expect(diagnostics[0]).toMatchObject({ code: "no-database" });
});

test("every code is named in a test", async () => {
  const folder = join(PROJECT, "test");
  const texts = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".test.ts"))
    .map((path) => readFileSync(join(folder, path), "utf8"));
  const isNamed = (code: string) =>
    texts.some((text) => text.includes(`"${code}"`) || text.includes(`[${code}]`));
  expect((await diagnosticKinds()).map(({ code }) => code).filter((code) => !isNamed(code))).toEqual([]);
});
