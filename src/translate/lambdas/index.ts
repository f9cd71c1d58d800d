/** Lambdas as Flux expressions over a row, with Kapacitor's typing. Nothing is assumed of the data. */
export { type FunctionCoverage, lambdaFunctions } from "./functions.ts";
export { type Comparison, numericReferences, seriesFilter, thresholds } from "./prefilters.ts";
export type { LambdaScope, Operand, ResultType, StatefulCall } from "./scope.ts";
export { type StatefulInput, translateStatefulCall } from "./stateful.ts";
export { type Condition, translateCondition, translateValue, type Value } from "./translate.ts";
export { lambdaReads, statefulCalls } from "./tree.ts";
