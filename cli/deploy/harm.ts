/** What a plan would do that its user may not mean. An objection stops `deploy`, unless it is forced; a caution does not. */
import { isCourier } from "../../src/convert/header.ts";
import { counted } from "../terminal/output.ts";
import { isAlike, likenessOf } from "./likeness.ts";
import { type Change, changesText, type Plan, type PlanFlags } from "./plan.ts";
import {
  isEditedOnServer,
  isStaged,
  isSwitchedOnServer,
  isTrial,
  redirectsOf,
  type RemoteTask,
} from "./remote.ts";
import { taskDiff } from "./task-diff.ts";

export interface Objection {
  readonly task: string;
  readonly code: keyof typeof REMEDIES;
  readonly message: string;
  /** What would be overwritten, as the lines of a patch. */
  readonly lines?: readonly string[];
}

export const REMEDIES = {
  "trial-over-live":
    "Deploy the live folder, or convert the trial with an --estate of its own. --force goes on with the trial.",
  "edited-on-server": "Make the same change in the script and convert it, or add --force to discard it.",
  "switched-on-server": "Switch it back on the server, or add --force to let deploy do so.",
  "no-estate":
    "If they are yours, add --take-over: they join the estate with their state. If they are another team's, add --force to deploy beside them.",
  undelivered: "Wait until `tick2flux status` shows them delivered, or add --force to give them up.",
};

const SHOWN_LINES = 10;

function objectionsToChange(change: Change, flags: PlanFlags): Objection[] {
  const { local, remote, status, namesake } = change;
  const found: Objection[] = [];
  const object = (code: Objection["code"], what: string, lines?: readonly string[]) =>
    found.push({ task: local.name, code, message: `${local.name} ${what}`, lines });
  if (namesake) object("no-estate", "is on the server already, in no estate. Both tasks would run.");
  if (!remote || isStaged(remote)) return found;

  const before = redirectsOf(remote.header, remote.task.flux);
  // Older headers do not say that writes are redirected, but they name the buckets.
  const isSameWriting = String(remote.header?.writes) === String(local.header.writes);
  const diverted = redirectsOf(local.header, local.flux).filter(
    (kind) => !before.includes(kind) && !(kind === "writes" && isSameWriting),
  );
  if (diverted.length)
    object("trial-over-live", `is live, and the trial's task would redirect its ${diverted.join(" and ")}.`);
  if (changesText(change) && isEditedOnServer(remote)) {
    const { changed } = taskDiff(remote.task, local);
    const more =
      changed.length > SHOWN_LINES ? [`(and ${changed.length - SHOWN_LINES} more: see --diff)`] : [];
    object("edited-on-server", "was edited on the server, and would be overwritten.", [
      ...changed.slice(0, SHOWN_LINES),
      ...more,
    ]);
  }
  if (isSwitchedOnServer(remote) && remote.task.status !== status && !flags.inactive) {
    const [was, becomes] = status === "active" ? ["off", "on"] : ["on", "off"];
    object("switched-on-server", `was switched ${was} on the server, and would be switched ${becomes}.`);
  }
  return found;
}

function objectionsToDeletion(remote: RemoteTask, isTrialFolder: boolean): Objection[] {
  const task = remote.task.name;
  if (isTrialFolder && !isTrial(remote) && !isStaged(remote))
    return [{ task, code: "trial-over-live", message: `${task} is live, and the trial would delete it.` }];
  return isEditedOnServer(remote)
    ? [{ task, code: "edited-on-server", message: `${task} was edited on the server, and would be deleted.` }]
    : [];
}

export function objectionsTo({ changes, deletions }: Plan, flags: PlanFlags): Objection[] {
  const isTrialFolder = changes.some(({ local }) => redirectsOf(local.header, local.flux).length > 0);
  return [
    ...changes.flatMap((change) => objectionsToChange(change, flags)),
    ...deletions.flatMap((remote) => objectionsToDeletion(remote, isTrialFolder)),
  ];
}

const SHOWN_NAMES = 20;

export const listed = (names: readonly string[]): string =>
  names.slice(0, SHOWN_NAMES).join(", ") +
  (names.length > SHOWN_NAMES ? ` and ${names.length - SHOWN_NAMES} more` : "");

/** `convert` keeps the task of a script that is gone, so after a rename the folder may hold both. */
function twinCautions(news: readonly Change[], changes: readonly Change[]): string[] {
  const deployed = (news.length ? changes : []).flatMap(({ local, remote }) =>
    remote ? [{ local, likeness: likenessOf(local) }] : [],
  );
  return (deployed.length ? news : []).flatMap(({ local }) => {
    const likeness = likenessOf(local);
    const twin = deployed.find((each) => isAlike(each.likeness, { ...likeness, estate: undefined }))?.local;
    return twin
      ? `${local.file} is ${twin.file} under another name. Both will run, and each alert will be sent twice. If its script was renamed or moved, run \`tick2flux convert --prune\` before you deploy: the task then keeps its state.`
      : [];
  });
}

export function cautionsAbout({ changes, deletions, orphans }: Plan, folder: string): string[] {
  const replaced = new Set(changes.flatMap(({ formerParts }) => formerParts));
  const pruned = deletions.filter((remote) => !replaced.has(remote));
  const gone = [...pruned, ...orphans].filter(({ header }) => !header || !isCourier(header));
  const news = changes.filter(
    ({ action, local, formerParts }) =>
      action === "create" && !isCourier(local.header) && !formerParts.length,
  );
  const running = orphans.filter(({ task }) => task.status === "active").length;
  const cautions = [
    ...changes.flatMap(({ keepsServerText, local }) =>
      keepsServerText ? `${local.name} was edited on the server. It keeps that text.` : [],
    ),
    ...twinCautions(news, changes),
    orphans.length > 0 &&
      `${counted(orphans.length, "deployed task is", "deployed tasks are")} not in ${folder}${running ? `, and ${running} will keep running` : ""}. --prune would delete: ${listed(orphans.map(({ task }) => task.name))}.`,
    news.length > 0 &&
      gone.length > 0 &&
      `No state is carried over to ${listed(news.map(({ local }) => local.name))}. If that is a script that was both renamed and changed, its open alerts will fire anew${orphans.length ? ", and both tasks will page" : ""}. To keep the task and its state, put \`// tick2flux: key ${gone.length === 1 ? gone[0]?.key : "OLD_KEY"}\` in the script.`,
    pruned.length > 0 &&
      changes[0]?.local.header.estate === undefined &&
      "These tasks name no estate, so --prune covers every task in the organization that names none, whoever deployed it. Convert with --estate to keep teams apart.",
  ];
  return cautions.filter((caution) => caution !== false);
}
