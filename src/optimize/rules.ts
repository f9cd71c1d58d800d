/** The optimizations, in the order in which they apply. Each makes of a plan one that sends and writes the same. */
import type { Estate } from "../estate/estate.ts";
import type { Plan } from "../plan/plan.ts";
import { aggregateInStorage, writeAsRead } from "./aggregate-in-storage.ts";
import { nameConstants } from "./name-constants.ts";
import { filterInStorage, numbersInStorage } from "./narrow-reads.ts";
import { relyOnSurvey } from "./rely-on-survey.ts";
import { skipQuietRuns } from "./skip-quiet-runs.ts";
import { watchMeans, watchSilence } from "./watch-aggregates.ts";
import { watchThresholds } from "./watch-thresholds.ts";

export type Rule = (plan: Plan, estate: Estate) => Plan;

export const RULES = {
  relyOnSurvey,
  nameConstants,
  filterInStorage,
  numbersInStorage,
  watchThresholds,
  watchMeans,
  watchSilence,
  aggregateInStorage,
  writeAsRead,
  skipQuietRuns,
} satisfies Record<string, Rule>;

export const optimize = (plan: Plan, estate: Estate): Plan =>
  Object.values<Rule>(RULES).reduce((current, rule) => rule(current, estate), plan);
