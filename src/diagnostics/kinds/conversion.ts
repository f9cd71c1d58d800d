import { defineDiagnostic } from "../diagnostic.ts";

export const unreadableInput = defineDiagnostic(
  {
    code: "unreadable-input",
    verdict: "failed",
    about:
      "The script, its vars or its template could not be read: the file is missing, forbidden, binary, too large or malformed. The other scripts still convert.",
  },
  (message: string, hint?: string) => ({ message, hint }),
);

export const converterFault = defineDiagnostic(
  {
    code: "converter-fault",
    verdict: "failed",
    about:
      "tick2flux broke down on this script, or made a task that Flux's type checker refuses. The fault is ours, and no task is written for the script. Please report it.",
  },
  (cause: string) => ({
    message: `tick2flux met a fault of its own: ${cause}`,
    hint: "The script is not to blame. Please report this, with the script.",
  }),
);

export const udfFunctionMisfit = defineDiagnostic(
  {
    code: "udf-function-misfit",
    verdict: "failed",
    about:
      "The task calls a Flux function that the configuration's `udfs` supplies, and Flux's type checker refuses the result.",
  },
  (cause: string) => ({
    message: `With the function from the configuration's udfs, ${cause}`,
    hint: "The function must take the piped tables, and each of the UDF's options by name.",
  }),
);

export const nothingToConvert = defineDiagnostic(
  {
    code: "nothing-to-convert",
    verdict: "failed",
    about: "No part of the script gives a task. Any other diagnostics of the script say why.",
  },
  () => ({ message: "No part of this script gives a task." }),
);

export const handlerFileLost = defineDiagnostic(
  {
    code: "handler-file-lost",
    verdict: "partial",
    about:
      "The script publishes to a topic, and a topic handler file among the inputs could not be read. Its task might tell fewer people than Kapacitor did.",
  },
  (files: readonly string[]) => ({
    message: `This topic's handlers may include ${files.join(", ")}, which could not be read.`,
    hint: "Mend the file, or take it out of the inputs.",
  }),
);

export const badDirective = defineDiagnostic(
  {
    code: "bad-directive",
    verdict: "exact",
    about:
      "A comment that starts with `tick2flux:` has no effect. The forms are `// tick2flux: accept CODE: REASON`, `// tick2flux: key NAME`, and `every`, `offset`, `lateness` or `catchUp` with a duration in whole seconds.",
  },
  () => ({
    message: "This comment has no effect.",
    hint: "Write `// tick2flux: accept CODE: REASON`, `// tick2flux: key NAME`, or a timing such as `// tick2flux: offset 2m`.",
  }),
);

export const idleAcceptance = defineDiagnostic(
  {
    code: "idle-acceptance",
    verdict: "exact",
    about: "A comment accepts a warning that the script does not have. Errors cannot be accepted.",
  },
  (code: string, isError: boolean) =>
    isError
      ? { message: `${code} is an error, and only warnings can be accepted.` }
      : {
          message: `The script has no ${code} warning to accept.`,
          hint: "Check the code, or delete the comment.",
        },
);
