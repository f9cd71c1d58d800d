/** How many faults in a task `verify` finds: it makes one small change to a case's pipeline, and replays it. */
import { convert, verify } from "../cli/library/index.ts";
import { CASES, readCase } from "../test/cases/case.ts";
import type { Benchmark } from "./measure.ts";

const MUTANTS = 200;
const PIPELINE = "// ---- The pipeline";

type Mutation = readonly [pattern: RegExp, change: (found: string) => string];

const MUTATIONS: Readonly<Record<string, Mutation>> = {
  "> to >=": [/(?<=float\(v: r[.[][^()]+\) )[<>](?= )/g, (found) => `${found}=`],
  "moved threshold": [
    /(?<=float\(v: r[.[][^()]+\) [<>]=? )\d+\.\d+/g,
    (found) => (Number(found) * 1.1 + 1).toFixed(3),
  ],
  "dropped filter": [/(?:r\._measurement|string\(v: r\.\w+\)) == "[^"]*"/g, () => "true"],
  "dropped group": [/\|> group\(columns: \["[^_][^\]]*\]\)/g, () => "|> group()"],
  "shifted range": [/range\(start: -\d+[smh]\)/g, (found) => found.replace(")", ", stop: -10s)")],
  "lost state": [/(?<=recall\w*\(node: ")\w+/g, (found) => `${found}Lost`],
};

/** A task repeats a read or a threshold where it looks ahead, so the same text is changed everywhere. */
function mutated(flux: string, [pattern, change]: Mutation, choice: number): string | undefined {
  const start = Math.max(0, flux.indexOf(PIPELINE));
  const found = flux.slice(start).match(pattern);
  const chosen = found?.[choice % found.length];
  if (chosen === undefined) return undefined;
  const pipeline = flux.slice(start).replace(pattern, (each) => (each === chosen ? change(each) : each));
  return flux.slice(0, start) + pipeline;
}

const benchmark: Benchmark = async function* () {
  const kinds = Object.entries(MUTATIONS);
  const tally = new Map(kinds.map(([kind]) => [kind, { made: 0, caught: 0 }]));
  const isSound = new Map<string, boolean>();
  let [made, caught] = [0, 0];
  for (let turn = 0; made < MUTANTS && turn < CASES.length * kinds.length; turn++) {
    const name = CASES[(turn * 37) % CASES.length]!;
    const [kind, mutation] = kinds[(turn + Math.floor(turn / CASES.length)) % kinds.length]!;
    const { script, id, vars } = readCase(name);
    const options = { id, vars, dbrp: "telegraf.autogen", redirectAlerts: "http://127.0.0.1:9/" };
    const [first = "", ...rest] = (await convert(script, options)).tasks.map(({ flux }) => flux);
    const mutant = mutated(first, mutation, turn);
    if (mutant === undefined) continue;
    if (!isSound.has(name)) isSound.set(name, (await verify(script, options)).status === "same");
    if (!isSound.get(name)) continue;
    const isCaught = (await verify(script, { ...options, tasks: [mutant, ...rest] })).status === "differs";
    const count = tally.get(kind)!;
    count.made++;
    count.caught += Number(isCaught);
    [made, caught] = [made + 1, caught + Number(isCaught)];
  }
  for (const [name, count] of tally)
    yield { name, ratio: count.caught / count.made, detail: `${count.caught} of ${count.made}` };
  yield { name: "all mutants caught", ratio: caught / made, detail: `${caught} of ${made}`, atLeast: 0.9 };
};
export default benchmark;
