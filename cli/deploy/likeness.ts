/** Recognises the task of a script that was renamed or moved: the same code, but for the names in its strings. */
import type { LocalTask } from "./local.ts";
import type { RemoteTask } from "./remote.ts";

export interface Likeness {
  readonly estate?: string;
  readonly owner: string;
  readonly name: string;
  readonly part: string;
  readonly secrets: readonly string[];
  /** Its code without comments, layout and strings. */
  readonly skeleton: string;
  readonly strings: readonly string[];
}

/** With the comparison before it, if there is one. */
const STRING = /(?:[=!]=\s*)?"(?:[^"\\\n]|\\.)*"/g;
const ENDPOINT_DIGEST = /-[0-9a-f]{8}\b/g;

function codeOf(flux: string): Pick<Likeness, "skeleton" | "strings"> {
  // A task's offset may depend on its key, since tasks are spread over their interval.
  const code = flux.replace(/^\s*\/\/.*$/gm, "").replace(/(option task = \{[^]*?)offset: [\w-]+/, "$1");
  return { skeleton: code.replace(STRING, '"').replace(/[\s,]/g, ""), strings: code.match(STRING) ?? [] };
}

export function likenessOf(subject: LocalTask | RemoteTask): Likeness {
  const { name, flux } = "task" in subject ? subject.task : subject;
  const { estate, part = "", secrets = [] } = subject.header ?? {};
  return {
    estate,
    owner: subject.owner,
    name: part ? name.slice(0, -part.length - 1) : name,
    part,
    secrets,
    ...codeOf(flux),
  };
}

/** What a text of the old task may have become in the new one. */
const renamings = (text: string, old: Likeness, now: Likeness): string[] => [
  text.replaceAll(old.owner, () => now.owner),
  text.replaceAll(old.name, () => now.name),
];

export function isAlike(old: Likeness, now: Likeness): boolean {
  if (old.part !== now.part || old.skeleton !== now.skeleton) return false;
  // An endpoint's name is a digest of its secrets' keys, which may hold the script's. Where there is no estate,
  // another endpoint may also be all that tells two teams' tasks apart.
  const mayMove = now.estate !== undefined || old.secrets.some((key) => !now.secrets.includes(key));
  const plain = (text: string) => (mayMove ? text.replace(ENDPOINT_DIGEST, "") : text);
  return old.strings.every((text, index) => {
    const other = now.strings[index] ?? "";
    // A script is often named after what it reads, and a change there is no rename.
    const isFilter = !text.startsWith('"');
    return text === other || (!isFilter && renamings(plain(text), old, now).includes(plain(other)));
  });
}

/** Pairs each new task with the old one that is like it, where that leaves no doubt. */
export function renamesAmong(
  news: readonly LocalTask[],
  olds: readonly RemoteTask[],
): Map<LocalTask, RemoteTask> {
  const known = olds.map((remote) => ({ remote, likeness: likenessOf(remote) }));
  const found = (olds.length ? news : []).map((local) => {
    const likeness = likenessOf(local);
    const alike = known.filter((old) => isAlike(old.likeness, likeness));
    const namesakes = alike.filter((old) => old.likeness.name === likeness.name);
    return { local, remotes: (namesakes.length ? namesakes : alike).map(({ remote }) => remote) };
  });
  const isWantedOnce = (remote: RemoteTask) =>
    found.filter(({ remotes }) => remotes.includes(remote)).length === 1;
  return new Map(
    found.flatMap(({ local, remotes: [only, another] }) =>
      only && !another && isWantedOnce(only) ? [[local, only]] : [],
    ),
  );
}
