/** One `deploy`: plan, look for harm, and only then change anything. */
import { tlsOf } from "../connection.ts";
import { CommandError, EXIT, type ExitCode } from "../errors.ts";
import { isProbe, withProbe } from "../health/probe.ts";
import { readKapacitor } from "../inputs/estate.ts";
import { Kapacitor } from "../pull/kapacitor.ts";
import { counted, print, printable, printJson, tell, warn } from "../terminal/output.ts";
import { shellWords } from "../terminal/summary.ts";
import { Adoption } from "./adopt/adoption.ts";
import { applyChanges } from "./apply.ts";
import { connectionWords, type FolderFlags } from "./flags.ts";
import { cautionsAbout, listed, type Objection, objectionsTo } from "./harm.ts";
import { type LocalTask, readTasks } from "./local.ts";
import { type Change, type Plan, planChanges, type PlanFlags } from "./plan.ts";
import { preflight, type Provisions } from "./preflight.ts";
import { redirectsOf } from "./remote.ts";
import {
  adoptionLines,
  changeLine,
  diffOf,
  secretCautions,
  secretLine,
  tellObjections,
  totalLine,
  totalsOf,
} from "./report.ts";
import type { SecretFlags } from "./secrets.ts";
import { Server } from "./server.ts";
import { letCouriersFinish, objectionsToStranding } from "./stranded.ts";

export interface DeployFlags extends FolderFlags, PlanFlags, SecretFlags {
  readonly dryRun?: boolean;
  readonly diff?: boolean;
  readonly createBuckets?: boolean;
  readonly adopt?: string;
  readonly disableKapacitor?: boolean;
}

interface Intent extends Provisions {
  readonly server: Server;
  readonly locals: readonly LocalTask[];
  readonly plan: Plan;
  readonly objections: readonly Objection[];
  readonly adoption?: Adoption;
}

function checkFlags(flags: DeployFlags, locals: readonly LocalTask[]): void {
  if (flags.updateSecrets && flags.secretsFrom === undefined)
    throw new CommandError("--update-secrets needs --secrets-from kapacitor.conf.");
  if (!flags.disableKapacitor) return;
  if (flags.adopt === undefined) throw new CommandError("--disable-kapacitor needs --adopt URL.");
  if (flags.inactive || locals.some(({ header, flux }) => redirectsOf(header, flux).length > 0))
    throw new CommandError(
      `With --disable-kapacitor and ${flags.inactive ? "--inactive" : "a trial"}, nobody would be told of any alert.`,
    );
}

async function intend(flags: DeployFlags): Promise<Intent> {
  const locals = await readTasks(flags.folder, flags.estate);
  checkFlags(flags, locals);
  const tls = tlsOf(flags);
  const kapacitor = flags.adopt === undefined ? undefined : Kapacitor.at(flags.adopt, tls);
  const server = await Server.connect(tls, flags.activeConfig);
  const tasks = await server.tasks();
  const known = new Map(
    planChanges(locals, tasks, flags).changes.map(({ local, remote }) => [local, remote?.task.id]),
  );
  const plan = planChanges(await withProbe(flags.folder, locals, (local) => known.get(local)), tasks, flags);
  const objections = [...objectionsTo(plan, flags), ...(await objectionsToStranding(server, plan))];
  const provisions = await preflight(server, plan.changes, flags);
  const options = { ...flags, deadman: kapacitor && readKapacitor(flags.secretsFrom, [])?.deadman };
  const adoption = kapacitor && (await Adoption.prepare(server, kapacitor, plan.changes, options));
  return { server, locals, plan, objections, adoption, ...provisions };
}

/** The probe goes last, once every task has its id. */
async function applyAll(
  { server, locals, plan, adoption }: Intent,
  folder: string,
  onDone: (change: Change) => void,
): Promise<void> {
  const probe = plan.changes.find(({ local }) => isProbe(local));
  const applied = await applyChanges(
    server,
    plan.changes.filter((change) => change !== probe),
    onDone,
    adoption,
  );
  if (!probe) return;
  const ids = new Map([...applied].map(([{ local }, { id }]) => [local, id]));
  const local = (await withProbe(folder, locals, (each) => ids.get(each))).find(isProbe) ?? probe.local;
  await applyChanges(server, [{ ...probe, local }], onDone);
}

/** Prints each step once it is done, so that an interrupted run has said how far it got. */
async function carryOut(intent: Intent, flags: DeployFlags, isReal: boolean): Promise<void> {
  const { server, plan, buckets, secrets, adoption } = intent;
  const say = (line: string): void => void (line && flags.format !== "json" && print(printable(line)));
  const sayChange = (change: Change): void => {
    if (change.action !== "keep" || flags.dryRun) say(changeLine(change));
    if (flags.diff) say(diffOf(change));
  };
  for (const bucket of buckets) {
    if (isReal) await server.createBucket(bucket);
    say(`create the bucket ${bucket}`);
  }
  if (isReal && secrets.changes.length)
    await server.putSecrets(Object.fromEntries(secrets.changes.map(({ key, value }) => [key, value])));
  secrets.changes.map(secretLine).forEach(say);
  if (isReal) await applyAll(intent, flags.folder, sayChange);
  else plan.changes.forEach(sayChange);
  if (adoption) adoptionLines(adoption.outcome, flags.disableKapacitor ?? false).forEach(say);
  if (isReal && !intent.objections.some(({ code }) => code === "undelivered"))
    await letCouriersFinish(server, plan.deletions);
  for (const { task } of plan.deletions) {
    if (isReal) await server.deleteTask(task);
    say(`delete ${task.name}`);
  }
}

function jsonOf(
  { plan, buckets, secrets, objections, adoption }: Intent,
  flags: DeployFlags,
  applied: boolean,
  warnings: string[],
): object {
  const { changes, deletions, orphans } = plan;
  return {
    applied,
    estate: changes[0]?.local.header.estate ?? null,
    tasks: [
      ...changes.map((change) => {
        const { local, action, status } = change;
        return {
          name: local.name,
          file: local.file,
          action,
          status,
          diff: flags.diff ? diffOf(change) : undefined,
        };
      }),
      ...deletions.map(({ task }) => ({ name: task.name, action: "delete" })),
    ],
    totals: totalsOf(plan),
    orphans: orphans.map(({ task }) => task.name),
    buckets,
    secrets: {
      changes: secrets.changes.map(({ action, key, from }) => ({ action, key, from })),
      stale: secrets.stale,
      unchecked: secrets.unchecked,
    },
    adoption: adoption?.outcome,
    refusals: flags.force ? [] : objections,
    warnings,
    errors: [],
  };
}

function nextStep({ adoption }: Intent, flags: DeployFlags, isTrial: boolean): string {
  if (flags.dryRun)
    return `run this again without --dry-run${flags.diff ? "" : ", or with --diff to see the changes"}.`;
  const replaced = adoption && !isTrial ? adoption.outcome.replaced : [];
  if (replaced.length && !flags.disableKapacitor)
    return `both sides send until you run: kapacitor disable ${shellWords(replaced)}`;
  const words = shellWords([flags.folder, ...connectionWords(flags)]);
  const back = `\nTo roll back: tick2flux deploy ${words} --inactive && kapacitor enable ${shellWords(replaced)}`;
  return `tick2flux status ${words}${replaced.length ? back : ""}`;
}

export async function deploy(flags: DeployFlags): Promise<ExitCode> {
  const intent = await intend(flags);
  const { server, plan, objections, secrets, adoption } = intent;
  const isRefused = objections.length > 0 && !flags.force;
  const isReal = !flags.dryRun && !isRefused;
  const estate = plan.changes[0]?.local.header.estate;
  tell(printable(`${estate === undefined ? "Tasks" : `The estate ${estate}`} in ${server.description}:`));
  // Lines such as "update cpu" would read as done.
  if (!isRefused || flags.dryRun) await carryOut(intent, flags, isReal);

  const warnings = [
    ...cautionsAbout(plan, flags.folder),
    ...secretCautions(secrets, flags.secretsFrom),
    ...(adoption?.outcome.unmatched ?? []).map(
      ({ id, level, topic, reason }) =>
        `${id} is ${level} in Kapacitor's topic ${topic}, and is not adopted: ${reason}.`,
    ),
  ];
  warnings.forEach((warning) => warn(warning));
  tellObjections(objections, !isRefused);
  if (flags.format === "json") printJson(jsonOf(intent, flags, isReal, warnings));
  if (isRefused) {
    tell(flags.dryRun ? `${totalLine(plan, false)} deploy would refuse.` : "Nothing was changed.");
    return EXIT.findings;
  }
  tell(totalLine(plan, isReal));
  if (secrets.unchecked.length) {
    const why =
      flags.secretsFrom === undefined ? "without --secrets-from kapacitor.conf" : `with ${flags.secretsFrom}`;
    tell(
      printable(
        `${counted(secrets.unchecked.length, "secret exists", "secrets exist")}, and cannot be compared ${why}: ${listed(secrets.unchecked)}.`,
      ),
    );
  }
  tell(
    `Next: ${nextStep(
      intent,
      flags,
      plan.changes.some(({ local }) => redirectsOf(local.header, local.flux).length > 0),
    )}`,
  );
  return EXIT.fine;
}
