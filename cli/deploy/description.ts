/**
 * A task's description on the server: whose task it is, and how `deploy` left it. This is a stored format.
 *
 *     Managed by tick2flux: ["cpu",""]
 *     Managed by tick2flux for payments: ["cpu",""]; switched off; edited 0123456789abcdef
 */
import { createHash } from "node:crypto";

export interface Identity {
  readonly estate?: string;
  readonly key: string;
  readonly part: string;
}

export interface Description extends Identity {
  /** Why `deploy` made it inactive. A task that was paused makes up for the time; one that was switched off does not. */
  readonly rest?: "switched off" | "paused";
  /** The digest of its text, if the file that it came from was edited by hand. */
  readonly edited?: string;
}

const FORM =
  /^Managed by tick2flux(?: for ([^:]+))?: (\[".*"\])(?:; (switched off|paused))?(?:; edited (\w+))?$/s;

export const digestOf = (flux: string): string =>
  createHash("sha256").update(flux).digest("hex").slice(0, 16);

/** An estate stands before the colon, so that a tick2flux that knows no estates leaves its tasks alone. */
export const markOf = ({ estate, key, part }: Identity): string =>
  `Managed by tick2flux${estate === undefined ? "" : ` for ${estate}`}: ${JSON.stringify([key, part])}`;

export const descriptionText = (description: Description): string =>
  [markOf(description), description.rest, description.edited && `edited ${description.edited}`]
    .filter(Boolean)
    .join("; ");

/** Undefined for a task that is not ours. */
export function readDescription(text = ""): Description | undefined {
  const [, estate, names = "", rest, edited] = FORM.exec(text) ?? [];
  try {
    const [key, part] = JSON.parse(names) as [string, string];
    return { estate, key, part, rest: rest as Description["rest"], edited };
  } catch {
    return undefined;
  }
}
