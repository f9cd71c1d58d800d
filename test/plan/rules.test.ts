// That a rule keeps the behaviour is for the cases to show. These show where it applies, and where it must not.
import { describe, expect, test } from "vitest";
import { EMPTY_ESTATE } from "../../src/estate/estate.ts";
import { surveyOfPoints } from "../../src/estate/survey-points.ts";
import { optimize, RULES } from "../../src/optimize/rules.ts";
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import { planTasks } from "../../src/plan/tasks.ts";
import { readLineProtocol } from "../../src/runtime/index.ts";
import { translate } from "../../src/translate/translate.ts";

const CPU = "stream|from().measurement('cpu').groupBy('host')";
const MINUTES = "|window().period(1m).every(1m)";
const HIGH = `|alert().crit(lambda: "usage" > 90)`;
const OUT = "|influxDBOut().database('out')";
const survey = surveyOfPoints(readLineProtocol("cpu,host=a,cpu=total usage=1.5 1", { bucket: "a/b" }));

function planOf(text, estate = EMPTY_ESTATE) {
  const report = () => {};
  const script = { id: "task", key: "task", estate };
  const pipeline = buildPipeline(text, { dbrps: [{ database: "a", retentionPolicy: "b" }] }, report);
  return optimize(planTasks(translate({ pipeline, script, report }), script, report)[0], estate);
}
const operatorsOf = (...args) => planOf(...args).steps.map(({ operator }) => operator);
const sourceOf = (...args) => operatorsOf(...args)[0];
const kindsOf = (...args) => operatorsOf(...args).map(({ kind }) => kind);
const watched = (text) => {
  const { watch } = sourceOf(text);
  return watch?.thresholds.map(
    ({ name, operator, constant }) => `${name} ${operator} ${constant} by ${watch.tag}`,
  );
};

const TESTS = {
  relyOnSurvey() {
    test("a surveyed measurement has its types", () => {
      expect(sourceOf(CPU + HIGH, { ...EMPTY_ESTATE, survey }).survey.fields.get("usage")).toBe("float");
    });
    test("a read of every measurement may meet any", () => {
      expect(sourceOf(`stream|from()${HIGH}`, { ...EMPTY_ESTATE, survey }).survey).toBeUndefined();
    });
  },
  nameConstants() {
    test("thresholds and periods get names that the script has not taken", () => {
      const { variables } = planOf(
        `var crit = 'x' ${CPU}|window().period(5m).every(1m)|max('usage').as('usage')${HIGH}`,
      );
      expect(variables.map(({ name }) => name)).toEqual(["crit", "period", "crit2"]);
    });
  },
  filterInStorage() {
    const total = `|where(lambda: "cpu" == 'total')`;
    test("storage filters, and so does the task unless the name is surely a tag", () => {
      expect(sourceOf(CPU + total + OUT).filters).toHaveLength(1);
      expect(kindsOf(CPU + total + OUT)).toContain("filter");
      expect(kindsOf(CPU + total + OUT, { ...EMPTY_ESTATE, survey })).not.toContain("filter");
    });
    test("the points that a filter drops still make a window that is counted", () => {
      expect(sourceOf(`${CPU}${MINUTES}${total}|count('usage')${OUT}`).filters).toBeUndefined();
    });
  },
  numbersInStorage() {
    test("storage picks out the numbers", () => {
      expect(sourceOf(`${CPU}${MINUTES}|median('usage')${OUT}`).numeric).toBe("usage");
      expect(sourceOf(`${CPU}${MINUTES}|last('usage')${OUT}`).numeric).toBeUndefined();
    });
  },
  watchThresholds() {
    test.each([
      [CPU + HIGH, ["usage > 90 by host"]],
      [`stream|from().groupBy(*)${HIGH}`, ["usage > 90 by host"]],
      [`${CPU}|window().period(5m).every(1m)|mean('load').as('usage')${HIGH}`, ["load >= 90 by host"]],
      [`${CPU}|eval(lambda: "load").as('usage')${HIGH}`, ["load > 90 by host"]],
      [`${CPU}|stateCount(lambda: "idle" < 5).as('usage')${HIGH}`, ["idle < 5 by host"]],
      [
        `batch|query('SELECT max(load) AS usage FROM cpu').period(5m).every(1m).groupBy('dc')${HIGH}`,
        ["load > 90 by dc"],
      ],
    ])("%s", (text, wanted) => expect(watched(text)).toEqual(wanted));

    test.each([
      `${CPU}${MINUTES}|sum('usage').as('usage')${HIGH}`,
      `${CPU}|derivative('usage')${HIGH}`,
      `${CPU}|default().field('usage', 100)${HIGH}`,
      `${CPU}${MINUTES}|max('usage').as('usage')|groupBy('dc')${HIGH}`,
      `${CPU}${HIGH}.flapping(0.25, 0.5)`,
      `var points = ${CPU} points${HIGH} points${OUT}`,
      `batch|query('SELECT mean(load) AS usage FROM cpu').period(5m).every(1m).groupBy(time(1m), 'dc').fill(100)${HIGH}`,
    ])("not for %s", (text) => expect(watched(text)).toBeUndefined());
  },
  watchMeans() {
    const SLIDING = "|window().period(5m).every(1m)";
    const MEAN = "|mean('usage').as('usage')";
    const query = (text, groups = "'host'") =>
      `batch|query('${text}').period(5m).every(1m).groupBy(${groups})${HIGH}`;
    const by = (text) => sourceOf(text, { ...EMPTY_ESTATE, survey }).watch.by;
    test.each([
      CPU + SLIDING + MEAN + HIGH,
      `${CPU}${SLIDING}|mean('unseen').as('usage')${HIGH}`,
      query("SELECT mean(usage) AS usage FROM cpu"),
      query("SELECT mean(usage) AS usage FROM cpu WHERE cpu = \\'total\\'"),
    ])("%s", (text) => expect(by(text)).toBe("mean"));

    test.each([
      `${CPU}${SLIDING}|where(lambda: "usage" > 5)${MEAN}${HIGH}`,
      `${CPU}|window().period(10s).every(1m)${MEAN}${HIGH}`,
      `${CPU}${SLIDING}|median('usage').as('usage')${HIGH}`,
      query("SELECT mean(usage) AS usage FROM cpu WHERE usage > 5"),
      query("SELECT mean(usage) AS usage FROM cpu", "time(1m), 'host'"),
    ])("not for %s", (text) => expect(by(text)).toBe("point"));
  },
  watchSilence() {
    test("a deadman reads only the hosts that may be silent", () => {
      expect(watched(`${CPU}|deadman(2.0, 1m)`)).toEqual(["emitted <= 2 by host"]);
    });
    test.each([
      `${CPU}|where(lambda: "usage" > 5)|deadman(0.0, 1m)`,
      "stream|from().measurement('cpu').groupBy('host', 'cpu')|deadman(0.0, 1m)",
      `${CPU}|deadman(0.0, 1m).warn(lambda: "emitted" > 100.0)`,
      `${CPU}|stats(1m)|alert().crit(lambda: "emitted" < 5)`,
    ])("not for %s", (text) => expect(watched(text)).toBeUndefined());
  },
  skipQuietRuns() {
    test.each([CPU + HIGH, CPU + HIGH + OUT, `${CPU}|deadman(0.0, 1m)`])("%s", (text) =>
      expect(planOf(text).skipsQuietRuns).toBe(true),
    );
    test.each([CPU + OUT, `${CPU}${HIGH}|barrier().idle(1m).delete(TRUE)|derivative('usage')${OUT}`])(
      "not for %s",
      (text) => expect(planOf(text).skipsQuietRuns).toBeUndefined(),
    );
  },
  aggregateInStorage() {
    test("windows that do not overlap are reduced as they are read", () => {
      expect(kindsOf(`${CPU}${MINUTES}|mean('usage').as('usage')${HIGH}`)).toEqual([
        "readAggregate",
        "alert",
      ]);
    });
    test("a selector's point is written with its other fields", () => {
      expect(kindsOf(`${CPU}${MINUTES}|max('usage')${OUT}`)).not.toContain("readAggregate");
    });
  },
  writeAsRead() {
    test("a plain downsample makes no points", () => {
      expect(operatorsOf(`${CPU}${MINUTES}|mean('usage')${OUT}`)).toMatchObject([
        { asSeries: true },
        { takesSeries: true },
      ]);
    });
  },
};

for (const name of Object.keys(RULES)) describe(name, TESTS[name]);
