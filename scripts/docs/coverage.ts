import { HANDLERS } from "../../src/pipeline/table/handlers.ts";
import { NODES } from "../../src/pipeline/table/nodes.ts";
import type { NodeSpec } from "../../src/pipeline/table/spec.ts";
import { lambdaFunctions } from "../../src/expressions/lambdas/index.ts";
import type { Coverage } from "../../src/translate/node.ts";
import { TRANSLATORS } from "../../src/translate/nodes/index.ts";
import { AGGREGATES, MATH, SELECTORS, TRANSFORMS } from "../../src/plan/query/shape.ts";
import { FUNCTIONS } from "../../src/expressions/templates/functions.ts";
import {
  DURATION_METHODS,
  OTHER_TIME_METHODS,
  TIME_METHODS,
} from "../../src/expressions/templates/methods.ts";

const code = (names: Iterable<string>): string => [...names].map((name) => `\`${name}\``).join(", ");
const table = (heading: string[], rows: string[][]): string =>
  [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

function nodeRows(): string[][] {
  const translators: Record<string, { coverage?: Coverage }> = TRANSLATORS;
  const specs = Object.entries<NodeSpec>(NODES).filter(([kind]) => kind !== "noop");
  return specs
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([kind, { properties }]) => {
      const { coverage } = translators[kind]!;
      return [
        code([kind]),
        coverage?.verdict ?? "exact",
        code(Object.keys(properties)),
        coverage?.remark ?? "",
      ];
    });
}

export function coveragePage(): string {
  const functions = lambdaFunctions();
  const sections = [
    "# Coverage",
    "<!-- Generated from the translator's tables by `npm run docs`. -->",
    "Each verdict is the best that the construct can have. [differences.md](differences.md) lists the combinations that lower it.",
    "## Nodes",
    "A `deadman` is a `stats`, a `derivative` and an `alert`. Every node also takes `quiet`.",
    table(["Node", "Verdict", "Properties", "Remark"], nodeRows()),
    "## Handlers",
    `[handlers.md](handlers.md) says what each of these needs: ${code(Object.keys(HANDLERS))}.`,
    "## Lambdas",
    `Every operator is exact, with Kapacitor's typing, and so are these functions: ${code(functions.flatMap(({ name, difference }) => (difference ? [] : name)))}.`,
    table(
      ["Function", "Verdict", "Remark"],
      functions.flatMap(({ name, verdict, difference }) =>
        difference ? [[code([name]), verdict, difference]] : [],
      ),
    ),
    "## InfluxQL",
    table(
      ["Part", "Verdict"],
      [
        [
          code([
            ...AGGREGATES.filter((name) => !name.startsWith("holt")),
            ...SELECTORS,
            ...TRANSFORMS,
            ...MATH,
          ]),
          "exact",
        ],
        [
          "Arithmetic, aliases, wildcards, regular expressions, several measurements, every `fill`, `WHERE`, `ORDER BY`, `LIMIT`, `OFFSET`, casts, absolute times, `tz()`",
          "exact",
        ],
        [code(AGGREGATES.filter((name) => name.startsWith("holt"))), "approximate"],
        ["`SLIMIT`, `SOFFSET`, `INTO`; with `tz()`, the intervals that `clock-change` names", "approximate"],
        ["`sample`, the technical-analysis functions, bitwise operators", "partial"],
        ["A transformation with `ORDER BY time DESC`", "partial"],
      ],
    ),
    "## Templates",
    table(
      ["Part", "Verdict"],
      [
        [
          "`if`, `else`, `range`, `with`, `break`, `continue`, `define`, `template`, `block`, variables, pipelines, trimming",
          "exact",
        ],
        [code(["and", "or", ...Object.keys(FUNCTIONS)]), "exact"],
        [`Methods of a time: ${code(Object.keys(TIME_METHODS))}`, "exact"],
        [`Methods of a duration: ${code(Object.keys(DURATION_METHODS))}`, "exact"],
        ["`.ServerInfo`", "approximate"],
        [`Other methods of a time: ${code(OTHER_TIME_METHODS)}`, "approximate"],
      ],
    ),
  ];
  return `${sections.join("\n\n")}\n`;
}
