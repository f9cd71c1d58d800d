/** `import { convert, verify } from "tick2flux"`. Neither touches a file or the network. */
import type { ScriptSource } from "../../src/convert/conversion.ts";
import { convertScript } from "../../src/convert/convert.ts";
import { pipelineOf, scriptOf } from "../../src/convert/front.ts";
import { requirementsOf, tasksToWrite } from "../../src/convert/report.ts";
import { EMPTY_ESTATE, type Estate } from "../../src/estate/estate.ts";
import { inhibitorsOf } from "../../src/estate/inhibitors.ts";
import { EstateFileError } from "../../src/estate/options.ts";
import { readSurvey } from "../../src/estate/survey-file.ts";
import type { Survey } from "../../src/estate/survey.ts";
import { withoutChart } from "../../src/verify/verification.ts";
import { settingsOf } from "../config/settings.ts";
import { validateConfig } from "../config/validate.ts";
import type { Convert, ConvertOptions, Verify } from "./types.ts";

function surveyIn(text: string): Survey {
  try {
    return readSurvey(text);
  } catch (error) {
    if (!(error instanceof EstateFileError)) throw error;
    throw new TypeError(`survey:${error.line}:${error.column}: ${error.message}`, { cause: error });
  }
}

function inputsOf(
  script: string,
  { id = "task", vars, survey: text, ...settings }: ConvertOptions,
): { source: ScriptSource; estate: Estate } {
  const config = validateConfig(settings, (_path, message) => {
    throw new TypeError(message);
  });
  const source = {
    path: `${id}.tick`,
    id,
    key: id,
    text: script.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n"),
    vars,
  };
  const survey = text === undefined ? undefined : surveyIn(text);
  const buckets = { ...Object.fromEntries(survey?.buckets ?? []), ...config.buckets };
  const estate = { ...EMPTY_ESTATE, settings: settingsOf({ ...config, buckets }), survey };
  const pipeline = pipelineOf(source, estate, () => {});
  return {
    source,
    estate: { ...estate, inhibitors: pipeline ? inhibitorsOf(pipeline, scriptOf(source, estate)) : [] },
  };
}

export const convert: Convert = async (script, options = {}) => {
  const { source, estate } = inputsOf(script, options);
  const conversion = await convertScript(source, estate);
  const tasks = tasksToWrite(conversion, options.allowPartial ?? false);
  const couriers = tasks.length ? (conversion.couriers ?? []) : [];
  return {
    verdict: conversion.verdict,
    tasks: tasks.map(({ path, flux }) => ({ path, flux })),
    couriers: couriers.map(({ path, flux }) => ({ path, flux })),
    ...(estate.settings.relay && { destinations: tasks.length ? conversion.destinations : [] }),
    diagnostics: conversion.diagnostics.map(({ code, severity, message, hint, line, column }) => ({
      code,
      severity,
      message,
      hint,
      line,
      column,
    })),
    requires: requirementsOf([...tasks, ...couriers], estate.settings.stateBucket),
  };
};

export const verify: Verify = async (script, { tasks, data, seed = 0, weather, ...options } = {}) => {
  const [{ verifyScript }, { readLineProtocol }] = await Promise.all([
    import("../../src/verify/verify.ts"),
    import("../../src/runtime/index.ts"),
  ]);
  const { source, estate } = inputsOf(script, options);
  const converted = tasks ? undefined : await convert(script, options);
  const texts = tasks ?? [...converted!.tasks, ...converted!.couriers].map(({ flux }) => flux);
  const [dbrp] = estate.settings.dbrps;
  const bucket = dbrp ? `${dbrp.database}/${dbrp.retentionPolicy}` : "";
  const points = data === undefined ? undefined : readLineProtocol(data, { bucket, precision: "auto" });
  return withoutChart(await verifyScript(source, texts, estate, { seed, weather, data: points }));
};
