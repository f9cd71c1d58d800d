/** The task that watches an estate's tasks and endpoints. It goes by the server's records of runs, which need the tasks' ids. */
import { headerLines, readHeader, seal } from "../../src/convert/header.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { digestOf } from "../deploy/description.ts";
import { type LocalTask, localTask } from "../deploy/local.ts";
import { inRegex, quoted } from "../deploy/rows.ts";
import { MINUTE, scheduleFor } from "../deploy/schedule.ts";
import { readManifests } from "../relay/manifests.ts";
import { PROBE_CODE } from "./probe-code.ts";
import { HEALTH_SCRIPT } from "./script.ts";

const PART = "probe";
const SLACK = 3n * MINUTE;
/** `_tasks` keeps three days. */
const LONGEST_PATIENCE = 60n * 60n * MINUTE;
const RUNS_TO_LOOK_AT = 50;

export const isProbe = ({ header }: LocalTask): boolean =>
  header.key === HEALTH_SCRIPT && header.part === PART;

/** How long a task may go without a run, or 0 if the server forgets its runs sooner. */
async function patienceFor({ timing }: LocalTask): Promise<bigint> {
  const { next, offset } = await scheduleFor(timing);
  let [time, longest] = [next(0n), 0n];
  for (let count = timing.cron ? RUNS_TO_LOOK_AT : 1; count > 0 && longest <= LONGEST_PATIENCE; count--) {
    const gap = next(time) - time;
    [time, longest] = [time + gap, gap > longest ? gap : longest];
  }
  return longest > LONGEST_PATIENCE ? 0n : longest + (offset > 0n ? offset : 0n) + SLACK;
}

async function watchedRows(
  tasks: readonly LocalTask[],
  idOf: (task: LocalTask) => string | undefined,
): Promise<string> {
  const rows = [];
  for (const task of tasks.filter(({ header }) => header.status === "active")) {
    const hasNamesake = tasks.some((other) => other !== task && other.name === task.name);
    const name = hasNamesake ? `${task.header.key}${task.header.part && `-${task.header.part}`}` : task.name;
    rows.push(
      `    {id: "${idOf(task) ?? "to be created"}", name: ${quoted(name)}, patience: ${(await patienceFor(task)) / SECOND}},`,
    );
  }
  return rows.join("\n");
}

/** The folder's tasks and, if `healthTopic` gave it the script that raises the findings, the probe. */
export async function withProbe(
  folder: string,
  tasks: readonly LocalTask[],
  idOf: (task: LocalTask) => string | undefined,
): Promise<LocalTask[]> {
  const raiser = tasks.find(({ header }) => header.key === HEALTH_SCRIPT);
  const bucket = raiser?.header.reads[0];
  if (!raiser || bucket === undefined) return [...tasks];
  const { estate, redirects, source } = raiser.header;
  const about = {
    estate,
    redirects,
    source,
    key: HEALTH_SCRIPT,
    part: PART,
    verdict: "exact",
    status: "active",
  } as const;
  const header = headerLines({ ...about, reads: [], writes: [bucket], state: undefined, secrets: [] }, []);
  const watched = await watchedRows(tasks, idOf);
  const relayed = readManifests(folder).manifests.map(({ endpoint }) => inRegex(endpoint));
  const flux = seal(`${header.map((line) => `// ${line}`).join("\n")}

import "array"

option task = {name: "${HEALTH_SCRIPT}-${PART}", every: 1m}

stateBucket = ${quoted(bucket)}
probe = ${quoted(raiser.owner)}

// How long a task may fail, or an endpoint not answer, and how long an event may wait for the relay.
grace = 2m
relayGrace = 10m

// The estate's endpoints, and those that the relay serves.
ours = ${estate === undefined ? "/^[^:]*$/" : `/^${inRegex(estate)}:/`}
relayed = /${relayed.join("|") || "^$"}/

roster = "${digestOf(watched)}"

// Each task, and the seconds that it may go without a run.
watched = [
${watched}
]

// ---- Helpers ----

${PROBE_CODE}`);
  return [...tasks, localTask(`made by deploy, for ${raiser.name}`, flux, readHeader(flux)!)];
}
