import { defineDiagnostic } from "../diagnostic.ts";

const article = (type: string): string => (type === "int" ? "an int" : `a ${type}`);

function described(types: readonly string[]): string {
  const present = types.filter((type) => type !== "missing");
  if (!present.length) return "a name that no point has here";
  return present.length > 3 ? "a field or tag" : present.map(article).join(" or ");
}

export const lambdaNeedsOneType = defineDiagnostic(
  {
    code: "lambda-needs-one-type",
    verdict: "exact",
    about:
      'Kapacitor does not mix ints and floats in arithmetic, and most of its functions take only one of them: `"used" * 100` ' +
      "fails if `used` is a float. The task fails on the same points, but silently, where Kapacitor logged an error.",
  },
  (name: string, type: "int" | "float") => ({
    message: `This works only where "${name}" is ${article(type)}. On other points the lambda fails, as it does in Kapacitor.`,
    hint: `If it can be ${article(type === "int" ? "float" : "int")}, write ${type}("${name}").`,
  }),
);

export const lambdaAlwaysFails = defineDiagnostic(
  {
    code: "lambda-always-fails",
    verdict: "exact",
    about:
      "An operator or a function is given types that it does not take, or a field that an earlier node has dropped. " +
      "Kapacitor runs such a script and logs an error for each point. The task drops the same points, or skips the same level.",
  },
  (operation: string, operands: readonly (readonly string[])[]) => ({
    message: `Kapacitor cannot apply ${operation} to ${operands.map(described).join(" and ") || "nothing"}, so this fails on every point, in the task too.`,
    hint: "Correct the script if this was meant to work.",
  }),
);

export const lambdaGivesWrongType = defineDiagnostic(
  {
    code: "lambda-gives-wrong-type",
    verdict: "exact",
    about:
      "A condition does not give true or false, or an `eval` gives something that no field can hold. " +
      "Kapacitor logs an error for each point. The task drops the same points, or skips the same level.",
  },
  (types: readonly string[], wanted: string) => ({
    message: `This lambda gives ${described(types)}, not ${wanted}, so it fails on every point, in Kapacitor and in the task.`,
    hint: "Correct the script if this was meant to work.",
  }),
);

export const lambdaFunctionDiffers = defineDiagnostic(
  {
    code: "lambda-function-differs",
    verdict: "approximate",
    about:
      "`now()` and `rand()` depend on more than the points. In a task, `now()` is the time of the point, the window or the query, " +
      "and `rand()` is worked out from the point's time, so that a repeated run gives the same result.",
  },
  (name: string, difference: string) => ({
    message: `In the task, ${name}() ${difference}.`,
    ...(name === "now" ? { hint: `Use "time" if the point's own time will do.` } : {}),
  }),
);
