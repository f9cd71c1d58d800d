/** What `deploy` does or would do, as lines and as JSON. */
import { colorsFor, counted, printable, tell, warn } from "../terminal/output.ts";
import type { Adopted } from "./adopt/adoption.ts";
import { listed, type Objection, REMEDIES } from "./harm.ts";
import { type Action, type Change, changesText, type Plan } from "./plan.ts";
import { isTrial, redirectsOf } from "./remote.ts";
import type { SecretChange, SecretPlan } from "./secrets.ts";
import { taskDiff } from "./task-diff.ts";

const DONE: Record<Exclude<Action, "keep"> | "delete", string> = {
  create: "created",
  update: "updated",
  rename: "renamed",
  "take over": "taken over",
  activate: "activated",
  deactivate: "deactivated",
  delete: "deleted",
};

export function changeLine(change: Change): string {
  const { local, remote, action, status } = change;
  const isOnTrial = redirectsOf(local.header, local.flux).length > 0;
  const remarks = [
    action === "keep" && "up to date",
    action === "rename" && `was ${remote?.key}, is ${local.header.key}`,
    (action === "rename" || action === "take over") && "keeps its state",
    action === "create" &&
      change.formerParts.length > 0 &&
      `in place of ${change.formerParts.map(({ task }) => task.name).join(", ")}`,
    status === "inactive" && action !== "deactivate" && "inactive",
    status === "active" && action !== "activate" && remote?.task.status === "inactive" && "switched on",
    changesText(change) && (isOnTrial ? "trial" : remote && isTrial(remote) && "was a trial"),
  ].filter(Boolean);
  return `${action} ${local.name}${remarks.length ? ` (${remarks.join("; ")})` : ""}`;
}

export const secretLine = ({ action, key, from }: SecretChange): string =>
  `${action} the secret ${from === undefined ? "" : `${from} to `}${key}`;

/** Empty for a task whose text stays. */
export function diffOf(change: Change): string {
  const { local, remote } = change;
  if (!changesText(change)) return "";
  const before = remote
    ? { name: `task ${remote.task.id}`, flux: remote.task.flux }
    : { name: "/dev/null", flux: "" };
  const { patch, helpersDiffer } = taskDiff(before, { name: local.file, flux: local.flux });
  return [patch, remote && helpersDiffer && "(Its helpers change too.)"].filter(Boolean).join("\n");
}

export function adoptionLines({ adopted, closed, replaced }: Adopted, disables: boolean): string[] {
  return [
    ...adopted.map(
      ({ id, task, level, since }) => `adopt ${id} (${task}): ${level} since ${since.replace(/\.\d+/, "")}`,
    ),
    ...closed.map(({ id, task }) => `forget ${id} (${task}): Kapacitor does not have it open`),
    ...(disables ? replaced.map((id) => `disable ${id} in Kapacitor`) : []),
  ];
}

export function totalsOf({ changes, deletions }: Plan): Record<string, number> {
  const actions = [...changes.map(({ action }) => action), ...deletions.map(() => "delete")];
  const count = (wanted: string) => actions.filter((action) => action === wanted).length;
  return Object.fromEntries([...Object.keys(DONE), "keep"].map((action) => [action, count(action)]));
}

export function totalLine(plan: Plan, isDone: boolean): string {
  const { keep = 0, ...totals } = totalsOf(plan);
  const kinds = Object.entries(DONE).flatMap(([action, done]) =>
    totals[action] ? `${totals[action]} ${isDone ? done : `to ${action}`}` : [],
  );
  const changed = plan.changes.length + plan.deletions.length - keep;
  return `${counted(changed, "task")} ${isDone ? "changed" : "would change"}${kinds.length ? ` (${kinds.join(", ")})` : ""}, ${keep} up to date.`;
}

export function secretCautions({ stale }: SecretPlan, conf: string | undefined): string[] {
  if (!stale.length) return [];
  return [
    `These secrets differ from ${conf}, and stay as they are: ${listed(stale)}. --update-secrets replaces them, for every task in the organization that reads them.`,
  ];
}

export function tellObjections(objections: readonly Objection[], isForced: boolean): void {
  const { red, bold, cyan } = colorsFor(process.stderr);
  for (const [code, remedy] of Object.entries(REMEDIES)) {
    const found = objections.filter((objection) => objection.code === code);
    for (const { message, lines = [] } of found) {
      const text = [message, ...lines.map((line) => `    ${line}`)].join("\n");
      if (isForced) warn(text);
      else tell(`${bold(red("refused"))}: ${printable(text)}`);
    }
    if (found.length && !isForced) tell(`  ${cyan("hint")}: ${remedy}`);
  }
}
