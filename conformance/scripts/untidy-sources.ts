/** Sources that meet untidy data: several measurements at once, every type of field, and joins with wide tolerances. */
import { MEASUREMENTS, TAGS } from "./data.ts";
import { chained, declared, type Draft, type Field, type Flow, numbers, prefixed, quoted } from "./flow.ts";
import { aggregate } from "./steps.ts";
import { UNTIDY } from "./untidy-data.ts";

const ALL: Readonly<Record<string, readonly Field[]>> = { ...MEASUREMENTS, ...UNTIDY };
const SHARED: readonly Field[] = [
  { name: "value", type: "float", typical: 25 },
  { name: "usage", type: "float", typical: 60 },
];

const OF_ANY_TYPE = ["first", "last", "count", "mode"];
const OF_NUMBERS = [...OF_ANY_TYPE, "min", "max", "sum", "mean", "median", "spread", "stddev"];
const CHANGES = [
  "difference",
  "derivative",
  "non_negative_difference",
  "non_negative_derivative",
  "cumulative_sum",
];

type Groups = readonly string[];

/** With no measurement, it reads them all. */
function stream(draft: Draft, groups: Groups, measurement?: string): Flow {
  const { random } = draft;
  draft.readsSeveral ||= !measurement;
  const fields = measurement ? ALL[measurement]! : SHARED;
  return chained({ chain: "stream", edge: "stream", fields, tags: TAGS, groups }, [
    "from()",
    ...(measurement ? [`measurement('${measurement}')`] : random.sometimes(0.6, "groupByMeasurement()")),
    ...(groups.length ? [`groupBy(${quoted(groups)})`] : []),
  ]);
}

interface Column {
  readonly text: string;
  readonly field: Field;
}

function column(draft: Draft, input: Field, flow: Flow, byTime: boolean): Column {
  const { random } = draft;
  const isNumber = input.type === "float" || input.type === "int";
  const kind = random.pick(
    isNumber ? OF_NUMBERS : [...OF_ANY_TYPE, ...(input.type === "bool" ? ["min", "max"] : [])],
  );
  const type = kind === "count" ? "int" : ["mean", "median", "stddev"].includes(kind) ? "float" : input.type;
  const plain = `${kind}("${input.name}")`;
  const giving = (text: string, gives: Field["type"], typical: number): Column => ({
    text,
    field: { name: draft.name("column"), type: gives, typical },
  });
  if (!isNumber || random.chance(0.4)) return giving(plain, type, kind === "count" ? 4 : input.typical);
  if (byTime && random.chance(0.7)) {
    const change = random.pick(CHANGES);
    return giving(
      `${change}(${plain})`,
      change.endsWith("derivative") ? "float" : type,
      Math.min(input.typical, 500),
    );
  }
  const [operator, other] = [random.pick(["%", "/", "-", "*"]), random.pick(numbers(flow))];
  const gives = operator === "/" || other.type === "float" ? "float" : type;
  return giving(`${plain} ${operator} min("${other.name}")`, gives, 1);
}

function query(draft: Draft, groups: Groups, every: string, measurement?: string): Flow {
  const { random } = draft;
  const flow: Flow = {
    chain: "batch",
    edge: "batch",
    fields: measurement ? ALL[measurement]! : SHARED,
    tags: groups,
    groups,
  };
  draft.readsSeveral ||= !measurement;
  const byTime = random.chance(0.5);
  const counted = random.pick(numbers(flow)).name;
  const columns = Array.from({ length: random.between(1, 2) }, () =>
    column(draft, random.pick(flow.fields), flow, byTime),
  );
  if (!numbers({ ...flow, fields: columns.map(({ field }) => field) }).length)
    columns.push({
      text: `count("${counted}")`,
      field: { name: draft.name("column"), type: "int", typical: 4 },
    });
  const wildcard = random.pick(["last", "max", "min", "count", "first"]);
  const selected = random.chance(0.2)
    ? {
        text: `${wildcard}(*)`,
        fields: flow.fields.map((field) => ({ ...field, name: `${wildcard}_${field.name}` })),
      }
    : {
        text: columns.map(({ text, field }) => `${text} AS "${field.name}"`).join(", "),
        fields: columns.map(({ field }) => field),
      };
  const from = measurement
    ? [`"${measurement}"`]
    : random.pick([["/.*/"], ["/^d/"], ['"disk"', '"queue"'], ['"cpu"', '"disk"']]);
  const dimensions = [...(byTime ? ["time(1m)"] : []), ...(groups.length ? [quoted(groups)] : [])];
  const node = [
    `query('''SELECT ${selected.text} FROM ${from.map((name) => `"telegraf"."autogen".${name}`).join(", ")} ''')`,
    ...[`period(${byTime ? "4m" : every})`, `every(${every})`, "align()"],
    ...(dimensions.length ? [`groupBy(${dimensions.join(", ")})`] : []),
    ...random.sometimes(measurement ? 0 : 0.7, "groupByMeasurement()"),
    ...random.sometimes(byTime ? 0.4 : 0, `fill(${random.pick(["'none'", "'previous'"])})`),
  ];
  return chained(flow, node, { fields: selected.fields });
}

/** The tolerance may span several points, windows or queries, and absorb a shift. */
function joined(draft: Draft, side: (measurement: string) => Flow): Flow {
  const { random } = draft;
  const [left, unshifted] = [
    side(random.pick(["cpu", "disk", "net"])),
    side(random.pick(["queue", "queue", "door"])),
  ];
  const right = random.chance(0.3)
    ? chained(unshifted, [`shift(${random.pick(["1m", "2m", "-1m"])})`])
    : unshifted;
  const [first, second] = [declared(draft, "left", left.chain), declared(draft, "right", right.chain)];
  const tolerance = `tolerance(${random.pick(["10s", "30s", "1m", "2m", "5m", "1h"])})`;
  return chained({ ...left, chain: first }, [`join(${second})`, "as('a', 'b')", tolerance], {
    fields: [...prefixed("a", left), ...prefixed("b", right)],
    tags: left.groups,
  });
}

export function untidySource(draft: Draft): Flow {
  const { random } = draft;
  const groups = random.pick([["host"], ["host"], ["host", "region"], ["region"], []]);
  const every = random.pick(["1m", "2m"]);
  const one = (): string => random.pick([...Object.keys(UNTIDY), "net", "net"]);
  const windowed = (measurement: string): Flow =>
    aggregate(
      draft,
      chained(stream(draft, groups, measurement), [
        "window()",
        `period(${every})`,
        `every(${every})`,
        "align()",
      ]),
    );
  return random.oneOf(
    () => stream(draft, groups),
    () => stream(draft, groups),
    () => stream(draft, groups, one()),
    () => stream(draft, groups, one()),
    () => query(draft, groups, every),
    () => query(draft, groups, every, one()),
    () => query(draft, groups, every, one()),
    () =>
      joined(
        draft,
        random.pick([
          windowed,
          (name) => stream(draft, groups, name),
          (name) => query(draft, groups, every, name),
        ]),
      ),
  );
}
