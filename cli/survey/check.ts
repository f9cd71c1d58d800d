/** Holds a survey against a fresh one. */
import { certain, type Observed, offsetCovering, type Survey } from "../../src/estate/survey.ts";
import { formatDuration } from "../../src/parse/duration.ts";

export interface Drift {
  /** What tasks rely on and is no longer so, and data that has gone. */
  readonly disagreements: string[];
  /** What the file lacks. Tasks are right without it. */
  readonly news: string[];
}

function rolesOf({ tags, fields }: Observed): Map<string, string> {
  const role = (name: string): string =>
    [
      ...(tags.includes(name) ? ["a tag"] : []),
      ...(fields.get(name) ?? []).toSorted().map((type) => `a field of type ${type}`),
    ].join(" and ");
  return new Map([...tags, ...fields.keys()].map((name) => [name, role(name)]));
}

function compareMeasurement(label: string, filed: Observed | undefined, found: Observed, drift: Drift): void {
  const { disagreements, news } = drift;
  if (!filed) return void disagreements.push(`${label} is read by a script, and is not in the file.`);
  if (filed.fields.size === 0) return void (found.fields.size > 0 && news.push(`${label} now has data.`));
  if (found.fields.size === 0) return void disagreements.push(`${label} has no data any more.`);
  const [before, now] = [rolesOf(filed), rolesOf(found)];
  const { unsure } = certain(filed);
  for (const [name, role] of before) {
    if (!now.has(name)) disagreements.push(`${label}: "${name}" has no data any more.`);
    else if (now.get(name) !== role && !unsure.has(name))
      disagreements.push(`${label}: "${name}" was ${role}, and is now ${now.get(name)}.`);
  }
  const added = [...now.keys()].filter((name) => !before.has(name));
  if (added.length > 0) news.push(`${label} now also has ${added.map((name) => `"${name}"`).join(", ")}.`);
  if (filed.delay !== undefined && found.delay !== undefined && found.delay > offsetCovering(filed.delay)) {
    const [late, waited] = [found.delay, offsetCovering(filed.delay)].map(formatDuration);
    disagreements.push(
      `${label}: points arrive up to ${late} late, and the file makes tasks wait ${waited}.`,
    );
  }
}

export function driftOf(filed: Survey, found: Survey): Drift {
  const drift: Drift = { disagreements: [], news: [] };
  for (const [database, policy] of found.defaultPolicies) {
    const before = filed.defaultPolicies.get(database);
    if (before !== policy)
      drift.disagreements.push(
        `The default retention policy of ${database} is ${policy}, and the file says ${before ?? "nothing of it"}.`,
      );
  }
  const known = [...found.buckets.keys(), ...found.measurements.keys()];
  for (const dbrp of new Set([...known, ...filed.buckets.keys()])) {
    const [before, now] = [filed, found].map(({ buckets }) => buckets.get(dbrp) ?? dbrp);
    const isAskedFor =
      known.includes(dbrp) ||
      [...found.defaultPolicies.keys()].some((database) => dbrp.startsWith(`${database}/`));
    if (before !== now && isAskedFor)
      drift.disagreements.push(`${dbrp} is the bucket ${now}, and the file says ${before}.`);
  }
  for (const [dbrp, measurements] of found.measurements) {
    for (const [name, observed] of measurements)
      compareMeasurement(`${name} in ${dbrp}`, filed.measurements.get(dbrp)?.get(name), observed, drift);
  }
  return drift;
}
