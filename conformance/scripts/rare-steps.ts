/** Nodes and properties that few real scripts use, and forks that meet again. */
import {
  chained,
  declared,
  type Draft,
  type Field,
  type Flow,
  numbers,
  prefixed,
  quoted,
  type Step,
} from "./flow.ts";
import { condition } from "./lambdas.ts";

type Continuation = (draft: Draft, flow: Flow, count: number) => Flow;

const ungroupedTag = ({ tags, groups }: Flow): string | undefined =>
  tags.find((tag) => !groups.includes(tag));

const combine: Step = ({ random }, flow) => {
  if (ungroupedTag(flow) !== "host") return undefined;
  const node = [
    `combine(lambda: "host" == 'db-1', lambda: TRUE)`,
    "as('a', 'b')",
    ...random.sometimes(0.8, "tolerance(20s)"),
  ];
  return chained(flow, node, {
    edge: "stream",
    fields: [...prefixed("a", flow), ...prefixed("b", flow)],
    tags: flow.groups,
  });
};

const flatten: Step = ({ random }, flow) => {
  if (ungroupedTag(flow) !== "host") return undefined;
  const node = ["flatten()", "on('host')", ...random.sometimes(0.6, "tolerance(20s)")];
  return chained(flow, node, {
    fields: [...prefixed("db-1", flow), ...prefixed("web-1", flow)],
    tags: flow.groups,
  });
};

const barrier: Step = ({ random }, flow) =>
  flow.edge === "stream" &&
  !/\|(window|query|shift|join|union|stats)/.test(flow.chain) &&
  flow.chain.startsWith("stream")
    ? chained(flow, [
        "barrier()",
        random.pick(["idle(1m)", "period(1m)"]),
        ...random.sometimes(0.3, "delete(TRUE)"),
      ])
    : undefined;

const stats: Step = (_draft, flow) =>
  flow.chain.startsWith("stream")
    ? chained(flow, ["stats(1m)", "align()"], {
        edge: "stream",
        fields: [{ name: "emitted", type: "int", typical: 20 }],
        tags: flow.groups,
      })
    : undefined;

const trickle: Step = (_draft, flow) =>
  flow.edge === "batch" ? chained(flow, ["trickle()"], { edge: "stream" }) : undefined;

const tagging: Step = (draft, flow) => {
  const name = draft.name("kind");
  const node = [
    `eval(lambda: if(${condition(draft, flow)}, 'high', 'low'))`,
    `as('${name}')`,
    `tags('${name}')`,
    "keep()",
  ];
  return chained(flow, node, { tags: [...flow.tags, name] });
};

const passingAlert: Step = (draft, flow) => {
  const field: Field = { name: draft.name("open"), type: "int", typical: 40e9 };
  const id = `id('${draft.name("check")}/{{ .Group }}')`;
  const node = ["alert()", id, `crit(lambda: ${condition(draft, flow)})`, `durationField('${field.name}')`];
  return chained(flow, node, { fields: [...flow.fields, field] });
};

const reduction: Step = (draft, flow) => {
  if (flow.edge !== "batch") return undefined;
  const input = draft.random.pick(numbers(flow));
  const field = { ...input, name: draft.name("stat") };
  const tag = ungroupedTag(flow);
  const [node, edge] = draft.random.pick<[string, Flow["edge"]]>([
    [`distinct('${input.name}')`, "batch"],
    [`mode('${input.name}')`, "stream"],
    [`top(2, ${quoted([input.name, ...(tag ? [tag] : [])])})`, "batch"],
  ]);
  return chained(flow, [node, `as('${field.name}')`], { edge, fields: [field], tags: flow.groups });
};

const regroup: Step = ({ random }, flow) =>
  random.oneOf(
    () => chained(flow, ["groupBy(*)"], { groups: flow.tags }),
    () =>
      chained(flow, ["groupBy(*)", "exclude('host')"], { groups: flow.tags.filter((tag) => tag !== "host") }),
    () => chained(flow, ["groupBy()"], { groups: [] }),
  );

const ungroup: Step = (_draft, flow) => {
  const [tag, ...groups] = flow.groups;
  return tag
    ? chained(flow, ["delete()", `tag('${tag}')`], { groups, tags: flow.tags.filter((each) => each !== tag) })
    : undefined;
};

const retime: Step = ({ random }, flow) =>
  chained(flow, [random.pick(["shift(-1m)", "shift(20s)", "sample(1m)"])]);

const fork =
  (further: Continuation): Step =>
  (draft, flow) => {
    const { random } = draft;
    const shared = { ...flow, chain: declared(draft, "fork", flow.chain) };
    const [left, right] = [further(draft, shared, random.between(0, 1)), further(draft, shared, 1)];
    if (left.edge !== right.edge || left.groups.join() !== right.groups.join()) return shared;
    const other = declared(draft, "side", right.chain);
    if (random.chance(0.3)) return chained(left, [`union(${other})`]);
    const node = [`join(${other})`, "as('x', 'y')", ...random.sometimes(0.2, "tolerance(10s)")];
    return chained(left, node, {
      fields: [...prefixed("x", left), ...prefixed("y", right)],
      tags: left.groups,
    });
  };

export const rareSteps = (further: Continuation): Step[] => [
  ...[combine, flatten, barrier, stats, trickle, tagging, passingAlert, reduction, regroup, ungroup, retime],
  ...[fork(further), fork(further), fork(further)],
];
