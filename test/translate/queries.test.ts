import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { converted, onRuntime, readCase, surveyOf } from "../cases/case.ts";

const CPU = "stream|from().measurement('cpu')";
const WRITE = "|influxDBOut().database('out').retentionPolicy('autogen')";
const ALERT = `|alert().crit(lambda: "n" > 1)`;
const WINDOW = "|window().period(1m).every(1m)";
const query = (text: string, schedule = ".period(1m).every(1m)"): string =>
  `batch|query('''${text.replace("FROM", 'FROM "a"."b"."cpu"')} ''')${schedule}`;
const SUM = query("SELECT sum(n) AS n FROM");
const joined = (left: string, right: string, tolerance: string): string =>
  `var a = ${left}\n${right}|join(a).as('a', 'b').tolerance(${tolerance})${WRITE}`;
const diagnosticsOf = async (script: string) => (await convert(script, { dbrp: "a.b" })).diagnostics;
const codesOf = async (script: string) => (await diagnosticsOf(script)).map(({ code }) => code);

test.each([
  ["wide-tolerance", joined(SUM, SUM, "5m")],
  ["wide-tolerance", joined(`${SUM}|shift(1m)`, SUM, "1h")],
  ["wide-tolerance", joined(CPU, CPU, "5m")],
  ["wide-tolerance", `${SUM}.groupBy('cpu')|last('n')|groupBy()|flatten().on('cpu').tolerance(5m)${WRITE}`],
  ["counts-wait", `${query("SELECT sum(n) FROM", ".period(5m).every(5m)")}|deadman(0.0, 1m)`],
  ["counts-merge", "stream|from().groupByMeasurement()|deadman(0.0, 1m)"],
  ["join-of-intervals", joined(`${SUM}.groupBy(time(30s))`, SUM, "1m")],
  ["measurement-varies", `${query('SELECT sum(n) AS n FROM, "a"."b"."mem"')}|mean('n')${WRITE}`],
  ["count-of-count", `${CPU}|deadman(0.0, 1m)|deadman(0.0, 2m)`],
  ["inhibition-at-edge", `${CPU}${WINDOW}|count('n').as('n')${ALERT}.inhibit('load')`],
  ["feeds-itself", `${CPU}|eval(lambda: "n" + "n").as('n')|influxDBOut().database('a').retentionPolicy('b')`],
  ["feeds-itself", `${SUM}|influxDBOut().database('a').retentionPolicy('b')`],
  ["empty-sum", `${CPU}${WINDOW}|where(lambda: "n" > 1)|sum('n')${WRITE}`],
  ["types-meet", `stream|from()|influxDBOut().database('out').measurement('all')`],
  ["series-limit", `${query("SELECT sum(n) FROM SLIMIT 2")}.groupBy('host')${WRITE}`],
  ["clock-change", `${query("SELECT sum(n) FROM tz('Europe/Berlin')")}.groupBy(time(2h))${WRITE}`],
  ["select-into", query('SELECT sum(n) INTO "out"."autogen"."sums" FROM')],
  ["query-never-returns", `${query("SELECT sum(n) FROM", ".every(1m)")}${WRITE}`],
  ["query-never-returns", `${query("SELECT sum(n) FROM WHERE time < now() - 2m")}${WRITE}`],
  ["group-by-ignored", `${query("SELECT sum(n) FROM GROUP BY host")}${WRITE}`],
  ["time-is-no-field", `${CPU}${WINDOW}|last('time')${WRITE}`],
  ["time-is-no-field", `${query("SELECT count(time) FROM")}${WRITE}`],
  ["time-is-no-field", `// tick2flux: lateness 0\n${query("SELECT last(time) FROM")}${WRITE}`],
  ["split-lines", `${CPU}|default().field('n', 0)${ALERT}`],
  ["split-lines", `${CPU}|where(lambda: !isPresent("n"))${WRITE}`],
  ["late-leftover", `${CPU}${WINDOW}|last('n').usePointTimes()${WRITE}`],
  ["late-leftover", `${CPU}${WINDOW}|count('n')|where(lambda: "count" < 3)${WRITE}`],
  ["late-leftover", `${query("SELECT max(n) FROM")}${WRITE}`],
])("says %s of %s", async (code, script) => {
  expect(await codesOf(script)).toEqual([code]);
});

const BY_QUEUE = `.id('{{ index .Tags "queue" }}')`;

test.each([
  joined(SUM, SUM, "1m"),
  joined(CPU, CPU, "1m"),
  `${SUM}|deadman(0.0, 2m)`,
  `${CPU}${WINDOW}|last('n')${WRITE}`,
  `${CPU}|where(lambda: "n" > 1)${WINDOW}|count('n')${WRITE}`,
  `${query("SELECT max(n) FROM")}.groupBy(time(30s))${WRITE}`,
  `// tick2flux: lateness 0\n${CPU}${WINDOW}|last('n').usePointTimes()${WRITE}`,
  `${SUM}|influxDBOut().database('a').retentionPolicy('b').measurement('sums')`,
  `${query("SELECT sum(n) AS total FROM")}|influxDBOut().database('a').retentionPolicy('b')`,
  `${query("SELECT sum(n) FROM tz('Europe/Berlin')")}.groupBy(time(1h))${WRITE}`,
  `${query("SELECT max(n) AS n FROM WHERE queue = 'in' OR queue =~ /^out/")}.groupBy('queue')${ALERT}${BY_QUEUE}`,
  `${CPU}.where(lambda: "queue" == 'in').groupBy('queue')${ALERT}${BY_QUEUE}`,
])("has nothing to say of %s", async (script) => {
  expect(await codesOf(script)).toEqual([]);
});

test("still warns of an id that the condition lets be empty", async () => {
  const either = query("SELECT max(n) AS n FROM WHERE queue = 'in' OR host = 'a'");
  expect(await codesOf(`${either}.groupBy('queue')${ALERT}${BY_QUEUE}`)).toEqual(["empty-text"]);
});

test("says how to do without a subquery", async () => {
  const script = `batch|query('SELECT max(n) FROM (SELECT sum(n) AS n FROM "a"."b"."cpu")').period(1m).every(1m)`;
  expect(await diagnosticsOf(script)).toMatchObject([
    { code: "bad-node", hint: expect.stringContaining("inner query") },
  ]);
});

// InfluxDB 2 refuses INTO. By its manual, InfluxDB 1 writes each column in its own type, and no line for an empty interval.
test("INTO writes the query's results under their own types", async () => {
  const script = `batch|query('SELECT count(n), last(s) INTO "out"."autogen".:MEASUREMENT FROM "telegraf"."autogen".m')
    .period(4m).every(4m).groupBy(time(1m), 'host')`;
  const subject = { ...readCase("influxql/huge-integers"), script };
  const { points } = await onRuntime(subject, (await converted(subject)).tasks);
  const ofHost = points.filter(
    ({ tags, time }) => tags.host === "a" && time < subject.start + 240_000_000_000n,
  );
  const counts = new Map(
    ofHost.map(({ time, fields }) => [(time - subject.start) / 60_000_000_000n, fields.count]),
  );
  expect(Object.fromEntries(counts)).toEqual({ 0: 3n, 1: 1n, 3: 4n });
  expect(ofHost[0]).toMatchObject({ bucket: "out/autogen", measurement: "m" });
});

test("warns of a surveyed tag that has the name of a task's own column", async () => {
  const subject = readCase("nodes/scratch-fields");
  const points = subject.points.map((point) => ({ ...point, tags: { ...point.tags, _text: "a" } }));
  const { diagnostics } = await converted(subject, undefined, { survey: surveyOf({ ...subject, points }) });
  expect(diagnostics.map(({ code }) => code)).toContain("reserved-tag");
});

test("a value that could not be stored beside the others does not stop the task", async () => {
  const script = `stream|from().groupBy('host')|stateCount(lambda: TRUE)${WRITE}.measurement('all')`;
  const subject = { ...readCase("mixes/mixed-types-alerts"), script };
  const { points } = await onRuntime(subject, (await converted(subject)).tasks);
  const counted = points.filter(
    ({ measurement, fields }) => measurement === "all" && "state_count" in fields,
  );
  expect(new Set(counted.map(({ time }) => time))).toEqual(new Set(subject.points.map(({ time }) => time)));
});
