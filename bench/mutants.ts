/** How many faults `verify` finds. Each mutant is the task of a case with one small change, replayed against the case's script. */
import { convert, verify } from "../cli/library/index.ts";
import { CASES, readCase } from "../test/cases/case.ts";
import type { Benchmark } from "./measure.ts";

const MUTANTS = Number(process.env.MUTANTS ?? 200);
const PIPELINE = "// ---- The pipeline";

interface Mutation {
  /** A change to the script is converted, so that the task is changed wherever it matters. */
  readonly of: "script" | "task";
  readonly pattern: RegExp;
  readonly change: (found: string) => string;
  readonly inHelpers?: boolean;
}

/** A count is whole, so a thousandth may change nothing. */
const LIMIT = String.raw`(?<=lambda: .*"(?![^"]*(?:count|emitted))[^"]+" `;
const THRESHOLD = new RegExp(String.raw`${LIMIT}[<>]=? )(?!0(?:\.0)?\b(?!\.))\d+(?:\.\d+)?(?![\w.])`, "gi");
const scaled = (factor: number) => (found: string) => (Number(found) * factor).toFixed(6);

const MUTATIONS: Readonly<Record<string, Mutation>> = {
  "> to >=": {
    of: "script",
    pattern: new RegExp(String.raw`${LIMIT})[<>](?= [\d-])`, "gi"),
    change: (found) => `${found}=`,
  },
  "threshold up by a thousandth": { of: "script", pattern: THRESHOLD, change: scaled(1.001) },
  "threshold down by a thousandth": { of: "script", pattern: THRESHOLD, change: scaled(0.999) },
  "dropped filter": {
    of: "task",
    pattern: /r\._measurement == "(?!tick2flux|statuses)[^"]*"/g,
    change: () => "true",
  },
  "dropped group": { of: "script", pattern: /\.groupBy\('\w+'\)/g, change: () => "" },
  "longer period": {
    of: "script",
    pattern: /(?<=\.period\()\d+m(?=\))/g,
    change: (found) => `${parseInt(found) + 1}m`,
  },
  "lost state": {
    of: "task",
    pattern: /(?<=recall\()node(?=\))/g,
    change: () => 'node: "lost"',
    inHelpers: true,
  },
};

/** In a task, which may repeat a read, the same text is changed everywhere. */
function mutated(
  text: string,
  { of, pattern, change, inHelpers }: Mutation,
  choice: number,
): string | undefined {
  const start = of === "task" && !inHelpers ? Math.max(0, text.indexOf(PIPELINE)) : 0;
  const found = [...text.slice(start).matchAll(pattern)];
  const chosen = found[choice % found.length];
  if (!chosen) return undefined;
  const isChosen = (each: string, at: number): boolean =>
    of === "task" ? each === chosen[0] : at === chosen.index;
  return (
    text.slice(0, start) +
    text.slice(start).replace(pattern, (each, at) => (isChosen(each, at) ? change(each) : each))
  );
}

const codeOf = (tasks: readonly string[]): string => tasks.join().replace(/^\s*\/\/.*\n/gm, "");

/** Undefined where the change does not apply, or leaves the task's code as it was. */
async function isCaught(name: string, mutation: Mutation, choice: number): Promise<boolean | undefined> {
  const { script, id, vars } = readCase(name);
  const options = { id, vars, dbrp: "telegraf.autogen", redirectAlerts: "http://127.0.0.1:9/" };
  const tasksOf = async (text: string) => (await convert(text, options)).tasks.map(({ flux }) => flux);
  const changed = mutation.of === "script" ? mutated(script, mutation, choice) : script;
  if (changed === undefined) return undefined;
  const sound = await tasksOf(script);
  const tasks =
    mutation.of === "script"
      ? await tasksOf(changed)
      : sound.map((flux) => mutated(flux, mutation, choice) ?? flux);
  if (!tasks.length || codeOf(tasks) === codeOf(sound)) return undefined;
  if (!isSound.has(name)) isSound.set(name, (await verify(script, options)).status === "same");
  return isSound.get(name) ? (await verify(script, { ...options, tasks })).status === "differs" : undefined;
}

const isSound = new Map<string, boolean>();

const benchmark: Benchmark = async function* () {
  const kinds = Object.entries(MUTATIONS);
  let [made, caught] = [0, 0];
  for (const [place, [kind, mutation]] of kinds.entries()) {
    const share = Math.ceil((MUTANTS - made) / (kinds.length - place));
    const missed: string[] = [];
    let count = 0;
    for (let turn = 0; count < share && turn < CASES.length; turn++) {
      const name = CASES[(turn * 37 + place * 11) % CASES.length]!;
      const outcome = await isCaught(name, mutation, turn);
      if (outcome !== undefined) count++;
      if (outcome === false) missed.push(name);
    }
    [made, caught] = [made + count, caught + count - missed.length];
    const detail = `${count - missed.length} of ${count}${missed.length ? `; missed in ${missed.join(", ")}` : ""}`;
    yield { name: kind, ratio: (count - missed.length) / count, detail };
  }
  yield { name: "all mutants caught", ratio: caught / made, detail: `${caught} of ${made}`, atLeast: 0.97 };
};
export default benchmark;
