// The commonest shapes meet every weather. The others meet one each, to keep the suite short.
import { expect, test } from "vitest";
import { inWeather } from "../verify/in-weather.ts";
import { CASES, converted, readCase, surveyOf } from "./case.ts";

const WEATHERS = ["restart", "stumble", "late"] as const;

const trials = CASES.filter((name) => /^(core|state|nodes)\/(?!holt)/.test(name)).flatMap((name, index) =>
  WEATHERS.filter((_weather, turn) => name.startsWith("core/") || turn === index % 2).map((weather) => ({
    name,
    weather,
    isSurveyed: (index + WEATHERS.indexOf(weather)) % 3 === 0,
  })),
);

test.for(trials)("$name in $weather weather (survey: $isSurveyed)", async ({ name, weather, isSurveyed }, { skip }) => {
  const subject = readCase(name);
  const tasks = await converted(subject, undefined, isSurveyed ? { survey: surveyOf(subject) } : {});
  const { unfit, parting } = await inWeather(subject, weather, tasks);
  if (unfit) skip(unfit);
  expect(parting).toBeUndefined();
});
