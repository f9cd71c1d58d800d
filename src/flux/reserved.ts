/** The names that a task cannot give to a variable of the script's. */
import { LIBRARY_NAMES } from "./generated/library-names.ts";

const words = (text: string): string[] => text.trim().split(/\s+/);

const KEYWORDS = new Set(
  words("and builtin else exists if import not option or package return testcase then"),
);

/** What every Flux program can use without an import. */
const PRELUDE = words(`
  aggregateWindow bool bottom buckets bytes cardinality chandeMomentumOscillator columns contains count cov
  covariance cumulativeSum derivative die difference display distinct doubleEMA drop duplicate duration elapsed
  exponentialMovingAverage false fill filter findColumn findRecord first float from getColumn getRecord group
  highestAverage highestCurrent highestMax histogram histogramQuantile holtWinters hourSelection increase inf int
  integral join kaufmansAMA kaufmansER keep keyValues keys last length limit linearBins location logarithmicBins
  lowestAverage lowestCurrent lowestMin map max mean median min mode movingAverage now pearsonr pivot quantile
  range reduce relativeStrengthIndex rename sample set skew sort spread stateCount stateDuration stateTracking
  stddev string sum tableFind tail time timeShift timeWeightedAvg timedMovingAverage to toBool toFloat toInt
  toString toTime toUInt today top tripleEMA tripleExponentialDerivative true truncateTimeColumn uint union unique
  wideTo window yield`);

/** Packages that tasks often import. Any other gets an alias from the emitter if its name is taken. */
const PACKAGES = words(`
  array date debug dict experimental http json math monitor regexp requests schema secrets strings tickscript
  types`);

const RESERVED = new Set([
  ...KEYWORDS,
  ...PRELUDE,
  ...PACKAGES,
  ...LIBRARY_NAMES,
  "r",
  "x",
  "memory",
  "start",
  "stop",
  "tick",
  "task",
  "tables",
  "with",
]);

export const isKeyword = (name: string): boolean => KEYWORDS.has(name);

export const isReservedName = (name: string): boolean => RESERVED.has(name);
