/** Where a generated pipeline starts: a stream, a query, or two of either that meet. */
import { MEASUREMENTS, TAGS } from "./data.ts";
import { chained, declared, type Draft, type Field, type Flow, numbers, prefixed, quoted } from "./flow.ts";
import { condition, tagCondition } from "./lambdas.ts";
import { aggregate } from "./steps.ts";

type Measurement = keyof typeof MEASUREMENTS;

/** What pipelines that meet must agree on. */
interface Shape {
  readonly groups: readonly string[];
  /** The arguments of `groupBy`, without a query's `time()`. */
  readonly groupBy: readonly string[];
  readonly schedule: readonly string[];
  readonly byTime: boolean;
}

function randomShape({ random }: Draft): Shape {
  const groups = random.pick([["host"], ["host"], ["host"], ["region"], [...TAGS], []]);
  const [period, every] = random.pick([
    ["1m", "1m"],
    ["3m", "1m"],
    ["2m", "2m"],
    ["4m", "2m"],
  ] as const);
  return {
    groups,
    groupBy: groups.length > 1 && random.chance(0.6) ? ["*"] : groups.map((tag) => quoted([tag])),
    schedule: [`period(${period})`, `every(${every})`, "align()"],
    byTime: random.chance(0.5),
  };
}

function stream(draft: Draft, measurement: Measurement, { groups, groupBy }: Shape): Flow {
  const { random } = draft;
  const flow: Flow = {
    chain: "stream",
    edge: "stream",
    fields: MEASUREMENTS[measurement],
    tags: TAGS,
    groups,
  };
  const filter = (): string =>
    random.chance(0.7) ? tagCondition(draft, random.pick(TAGS)) : condition(draft, flow);
  return chained(flow, [
    "from()",
    `measurement('${measurement}')`,
    ...(random.chance(0.25) ? [`where(lambda: ${filter()})`] : []),
    ...(groupBy.length ? [`groupBy(${groupBy.join(", ")})`] : []),
  ]);
}

function query(draft: Draft, measurement: Measurement, { groups, groupBy, schedule, byTime }: Shape): Flow {
  const { random } = draft;
  const flow: Flow = {
    chain: "batch",
    edge: "batch",
    fields: MEASUREMENTS[measurement],
    tags: groups,
    groups,
  };
  const isRaw = !byTime && random.chance(0.4);
  const inputs = [
    ...new Set([random.pick(numbers(flow)), ...random.sometimes(0.4, random.pick(numbers(flow)))]),
  ];
  const columns = inputs.map(({ name, typical }): { text: string; field: Field } => {
    if (isRaw) return { text: `"${name}"`, field: { name, type: "float", typical } };
    const kind = random.pick(["mean", "mean", "max", "min", "last", "sum", "count"]);
    const field = {
      name: `${kind}_${name}`,
      type: "float",
      typical: kind === "count" ? 4 : typical * (kind === "sum" ? 3 : 1),
    } as const;
    return { text: `${kind}("${name}") AS "${field.name}"`, field };
  });
  const where = random.chance(0.25) ? ` WHERE "region" = 'east'` : "";
  const select = `SELECT ${columns.map(({ text }) => text).join(", ")} FROM "telegraf"."autogen"."${measurement}"${where}`;
  const dimensions = [...(byTime ? ["time(1m)"] : []), ...groupBy];
  const node = [
    `query('''${select} ''')`,
    ...schedule,
    ...(dimensions.length ? [`groupBy(${dimensions.join(", ")})`] : []),
    ...random.sometimes(byTime ? 0.5 : 0, `fill(${random.pick(["0", "'none'", "'previous'"])})`),
  ];
  return chained(flow, node, { fields: columns.map(({ field }) => field) });
}

function joined(draft: Draft, left: Flow, right: Flow): Flow {
  const [first, second] = [declared(draft, "left", left.chain), declared(draft, "right", right.chain)];
  const node = [
    `join(${second})`,
    "as('a', 'b')",
    ...draft.random.sometimes(0.3, "tolerance(1s)"),
    ...draft.random.sometimes(0.2, "fill(0.0)"),
  ];
  return chained({ ...left, chain: first }, node, {
    fields: [...prefixed("a", left), ...prefixed("b", right)],
    tags: left.groups,
  });
}

export function randomSource(draft: Draft): Flow {
  const { random } = draft;
  const shape = randomShape(draft);
  const read = random.chance(0.6) ? stream : query;
  const measurement = random.pick(["cpu", "web"] as const);
  if (random.chance(0.82)) return read(draft, measurement, shape);
  if (read === stream && random.chance(0.25)) {
    const half = (region: string): Flow =>
      chained(read(draft, measurement, shape), [`where(lambda: "region" == '${region}')`]);
    const [east, west] = [half("east"), half("west")];
    const first = declared(draft, "east", east.chain);
    return chained({ ...east, chain: first }, [`union(${declared(draft, "west", west.chain)})`]);
  }
  const summarised = random.chance(0.5);
  const side = (from: Measurement): Flow => {
    const flow = read(draft, from, shape);
    if (!summarised) return flow;
    return aggregate(draft, flow.edge === "batch" ? flow : chained(flow, ["window()", ...shape.schedule]));
  };
  return joined(draft, side("cpu"), side("web"));
}
