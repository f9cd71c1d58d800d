/** How a generated pipeline ends: in an alert, a deadman or a write. */
import { chained, type Draft, type Flow, numbers } from "./flow.ts";
import { condition, threshold } from "./lambdas.ts";

function levels(draft: Draft, flow: Flow): string[] {
  const { random } = draft;
  if (random.chance(0.35)) return [`${random.pick(["warn", "crit"])}(lambda: ${condition(draft, flow)})`];
  const field = random.pick([...numbers(flow).slice(0, 1), random.pick(numbers(flow))]);
  const level = (name: string, operator: string, factor: number): string =>
    `${name}(lambda: "${field.name}" ${operator} ${threshold(draft, field, factor)})`;
  return [
    ...(random.chance(0.3) ? [level("info", ">", 0.7)] : []),
    ...(random.chance(0.7) ? [level("warn", ">", 1)] : []),
    level("crit", ">", 1.3),
    ...(random.chance(0.2) ? [level("critReset", "<", 0.9)] : []),
  ];
}

function alert(draft: Draft, flow: Flow): Flow {
  const { random } = draft;
  const { name } = random.pick(flow.fields);
  const tags = flow.groups.map((tag) => `/{{ index .Tags "${tag}" }}`).join("");
  return chained(flow, [
    "alert()",
    ...(flow.chain.startsWith("shared") || random.chance(0.5) ? [`id('${draft.name("check")}${tags}')`] : []),
    ...random.sometimes(0.5, `message('{{ .ID }} is {{ .Level }}: {{ index .Fields "${name}" }}')`),
    ...levels(draft, flow),
    ...random.sometimes(
      0.45,
      random.pick(["stateChangesOnly()", "stateChangesOnly()", "stateChangesOnly(3m)"]),
    ),
    ...random.sometimes(0.1, "noRecoveries()"),
    ...random.sometimes(flow.edge === "batch" ? 0.2 : 0, "all()"),
    ...random.sometimes(0.04, "flapping(0.25, 0.5)"),
  ]);
}

function write(draft: Draft, flow: Flow): Flow {
  const measurement = draft.readsSeveral
    ? `tag('end', '${draft.name("result")}')`
    : `measurement('${draft.name("result")}')`;
  return chained(flow, [
    "influxDBOut()",
    "database('derived')",
    measurement,
    ...draft.random.sometimes(0.2, "tag('source', 'task')"),
  ]);
}

function recordedAlert(draft: Draft, flow: Flow): Flow {
  const alerted = alert(draft, flow);
  const marks = draft.random.pick(["levelField('level')", "levelTag('level')", "durationField('duration')"]);
  return write(draft, { ...alerted, chain: `${alerted.chain}\n        .${marks}` });
}

const deadman = (_draft: Draft, flow: Flow): Flow =>
  chained(flow, ["deadman(1.0, 1m)", "stateChangesOnly()"]);

export function randomEnd(draft: Draft, flow: Flow): string {
  const isPlainStream =
    flow.edge === "stream" && flow.chain.startsWith("stream") && !flow.chain.includes("|window");
  const ends = [
    alert,
    alert,
    alert,
    alert,
    write,
    write,
    write,
    recordedAlert,
    ...(isPlainStream ? [deadman] : []),
  ];
  return draft.random.pick(ends)(draft, flow).chain;
}
