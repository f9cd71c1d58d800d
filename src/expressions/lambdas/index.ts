/** Lambdas as Flux expressions over a row, with Kapacitor's typing. Nothing is assumed of the data. */
export { lambdaFunctions } from "./functions.ts";
export { boundOf, numericReferences, seriesFilter, type Threshold, thresholds } from "./prefilters.ts";
export type { LambdaScope, Operand, ResultType, StatefulCall } from "./scope.ts";
export { translateStatefulCall } from "./stateful.ts";
export { translateCondition, translateValue } from "./translate.ts";
export { lambdaReads, statefulCalls } from "./tree.ts";
