/** The nodes that can stand between a source and an end. */
import { chained, declared, type Draft, type Field, type Flow, numbers, quoted, type Step } from "./flow.ts";
import { computation, condition } from "./lambdas.ts";
import { rareSteps } from "./rare-steps.ts";

function window(draft: Draft, flow: Flow): Flow {
  const { random } = draft;
  if (random.chance(0.15)) {
    return chained(
      flow,
      ["window()", `periodCount(${random.between(2, 5)})`, `everyCount(${random.between(1, 3)})`],
      { edge: "batch" },
    );
  }
  const [period, every] = random.pick([
    ["1m", "1m"],
    ["2m", "1m"],
    ["3m", "1m"],
    ["2m", "2m"],
  ] as const);
  const length = random.chance(0.3) ? declared(draft, "period", period) : period;
  const properties = [
    `period(${length})`,
    `every(${every})`,
    "align()",
    ...random.sometimes(0.1, "fillPeriod()"),
  ];
  return chained(flow, ["window()", ...properties], { edge: "batch" });
}

export function aggregate(draft: Draft, flow: Flow): Flow {
  const { random } = draft;
  const input = random.pick(numbers(flow));
  const kind = random.pick([
    "mean",
    "mean",
    "mean",
    "sum",
    "count",
    "max",
    "min",
    "last",
    "first",
    "median",
    "spread",
    "stddev",
    "percentile",
  ]);
  const isSelector = ["max", "min", "last", "first", "percentile"].includes(kind);
  const name = random.chance(0.75) ? draft.name("stat") : kind;
  const type = kind === "count" ? "int" : ["mean", "median", "stddev"].includes(kind) ? "float" : input.type;
  const scale = kind === "sum" ? 4 : kind === "spread" || kind === "stddev" ? 0.3 : 1;
  const node = [
    `${kind}('${input.name}'${kind === "percentile" ? ", 90.0" : ""})`,
    ...(name === kind ? [] : [`as('${name}')`]),
    ...random.sometimes(isSelector ? 0.2 : 0, "usePointTimes()"),
  ];
  const fields = [{ name, type, typical: kind === "count" ? 4 : input.typical * scale } as const];
  return chained(flow, node, { edge: "stream", fields, tags: isSelector ? flow.tags : flow.groups });
}

const evaluate: Step = (draft, flow) => {
  const { random } = draft;
  const results = Array.from({ length: random.between(1, 2) }, () =>
    computation(draft, flow, draft.name("value")),
  );
  const made = results.map(({ field }) => field);
  const kept = random.pick(numbers(flow));
  const hasNumber = numbers({ ...flow, fields: made }).length > 0;
  const [keep, fields] = random.pick<[string[], readonly Field[]]>([
    [["keep()"], [...flow.fields, ...made]],
    [[`keep(${quoted([kept, ...made].map(({ name }) => name))})`], [kept, ...made]],
    ...(hasNumber ? [[[], made] as [string[], Field[]]] : []),
  ]);
  const lambdas = results.map(({ text }) => `lambda: ${text}`).join(", ");
  return chained(flow, [`eval(${lambdas})`, `as(${quoted(made.map(({ name }) => name))})`, ...keep], {
    fields,
  });
};

const where: Step = (draft, flow) => chained(flow, [`where(lambda: ${condition(draft, flow)})`]);

const stateTracker: Step = (draft, flow) => {
  const lambda = `lambda: ${condition(draft, flow)}`;
  const name = draft.name("lasted");
  const [node, field] = draft.random.pick<[string[], Field]>([
    [[`stateCount(${lambda})`], { name, type: "int", typical: 2 }],
    [[`stateDuration(${lambda})`, "unit(1m)"], { name, type: "float", typical: 1 }],
  ]);
  return chained(flow, [...node, `as('${name}')`], { fields: [field, ...flow.fields] });
};

const derivative: Step = (draft, flow) => {
  const input = draft.random.pick(numbers(flow));
  const field = { name: draft.name("rate"), type: "float", typical: input.typical / 5 } as const;
  const node = [
    `derivative('${input.name}')`,
    "unit(1m)",
    `as('${field.name}')`,
    ...draft.random.sometimes(0.5, "nonNegative()"),
  ];
  return chained(flow, node, { fields: [field, ...flow.fields] });
};

const transformation: Step = (draft, flow) => {
  const { name: input, type, typical } = draft.random.pick(numbers(flow));
  const name = draft.name("series");
  const [node, field] = draft.random.pick<[string, Field]>([
    [`difference('${input}')`, { name, type, typical: typical / 10 }],
    [`cumulativeSum('${input}')`, { name, type, typical: typical * 5 }],
    [`movingAverage('${input}', 3)`, { name, type: "float", typical }],
    [`elapsed('${input}', 1s)`, { name, type: "int", typical: 20 }],
  ]);
  return chained(flow, [node, `as('${name}')`], { fields: [field], tags: flow.groups });
};

const ranking: Step = (draft, flow) => {
  if (flow.edge !== "batch") return undefined;
  const input = draft.random.pick(numbers(flow));
  const field = { ...input, name: draft.name("ranked") };
  const node = `${draft.random.pick(["top", "bottom"])}(2, '${input.name}')`;
  return chained(flow, [node, `as('${field.name}')`], { fields: [field], tags: flow.groups });
};

const regroup: Step = ({ random }, flow) => {
  if (!flow.tags.length) return undefined;
  const groups = [random.pick(flow.tags)];
  return chained(flow, [`groupBy(${quoted(groups)})`], { groups });
};

const withDefault: Step = ({ random }, flow) => {
  const { name, type } = random.pick(numbers(flow));
  const field = `field('${name}', ${type === "int" ? "0" : "0.0"})`;
  return chained(flow, ["default()", field, ...random.sometimes(0.4, "tag('team', 'ops')")]);
};

const deletion: Step = ({ random }, flow) => {
  const tag = flow.tags.find((each) => !flow.groups.includes(each));
  if (tag && random.chance(0.5)) {
    return chained(flow, ["delete()", `tag('${tag}')`], { tags: flow.tags.filter((each) => each !== tag) });
  }
  const field = random.pick(flow.fields);
  const fields = flow.fields.filter((each) => each !== field);
  return numbers({ ...flow, fields }).length
    ? chained(flow, ["delete()", `field('${field.name}')`], { fields })
    : undefined;
};

const changeDetect: Step = ({ random }, flow) => {
  const steady = flow.fields.filter(({ type }) => type !== "float");
  return steady.length ? chained(flow, [`changeDetect('${random.pick(steady).name}')`]) : undefined;
};

const sample: Step = ({ random }, flow) => chained(flow, [`sample(${random.pick(["2", "3"])})`]);
const shift: Step = (_draft, flow) => chained(flow, ["shift(1m)"]);
const log: Step = (_draft, flow) => chained(flow, ["log()"]);

const summary: Step = (draft, flow) => {
  if (flow.edge === "batch") return aggregate(draft, flow);
  if (flow.chain.includes("|window") && draft.random.chance(0.7)) return undefined;
  const windowed = window(draft, flow);
  return draft.random.chance(0.75) ? aggregate(draft, windowed) : windowed;
};

const times = (count: number, step: Step): Step[] => Array<Step>(count).fill(step);

/** Each step as often as it should be drawn. */
const STEPS: readonly Step[] = [
  ...times(6, summary),
  ...times(4, evaluate),
  ...times(3, where),
  ...times(2, stateTracker),
  ...times(2, derivative),
  ...[transformation, ranking, regroup, withDefault, deletion, changeDetect, sample, shift, log],
];

export function withSteps(draft: Draft, flow: Flow, count: number): Flow {
  if (count <= 0) return flow;
  const next = draft.random.pick(draft.isWide ? [...STEPS, ...rareSteps(withSteps)] : STEPS)(draft, flow);
  return withSteps(draft, next ?? flow, next ? count - 1 : count);
}
