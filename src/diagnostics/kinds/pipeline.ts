/** Scripts that parse, but that Kapacitor would refuse to define or to start. */
import { defineDiagnostic } from "../diagnostic.ts";

const worded = (message: string, hint?: string) => ({ message, hint });

export const unknownName = defineDiagnostic(
  {
    code: "unknown-name",
    verdict: "failed",
    about: "The script uses a var, a node or a property that does not exist there.",
  },
  worded,
);

export const wrongOperator = defineDiagnostic(
  {
    code: "wrong-chain-operator",
    verdict: "failed",
    about: "A node is chained with `|` and a property is set with `.`. Before Kapacitor 1.0, `.` did both.",
  },
  (name: string, isNode: boolean) => ({
    message: isNode
      ? `\`${name}\` is a node. Chaining one with \`.\` is the syntax from before Kapacitor 1.0.`
      : `\`${name}\` is a property, not a node.`,
    hint: `Write \`${isNode ? "|" : "."}${name}(…)\`.`,
  }),
);

export const badArguments = defineDiagnostic(
  {
    code: "bad-arguments",
    verdict: "failed",
    about:
      "A node or a property has too many arguments, too few, or one of the wrong type. Kapacitor does not take an int for a float.",
  },
  worded,
);

export const badConstant = defineDiagnostic(
  {
    code: "bad-constant",
    verdict: "failed",
    about: "An expression outside a lambda cannot be worked out when the task is defined.",
  },
  worded,
);

export const badVar = defineDiagnostic(
  {
    code: "bad-var",
    verdict: "failed",
    about: "A var is defined twice, or the vars file gives it no value or one of another type.",
  },
  worded,
);

export const badNode = defineDiagnostic(
  {
    code: "bad-node",
    verdict: "failed",
    about:
      "A node lacks a property that it needs, has two that exclude each other, or is given a stream where it needs a batch.",
  },
  worded,
);

export const noPipeline = defineDiagnostic(
  {
    code: "no-pipeline",
    verdict: "failed",
    about: "The script has no chain that starts at `stream` or `batch`.",
  },
  () => ({
    message: "This script has no pipeline.",
    hint: "A pipeline starts with `stream|from()` or `batch|query(…)`.",
  }),
);
