import { type ConversionFlags, flagWords } from "../config/flags.ts";
import { shellWords } from "./summary.ts";

/** A command to suggest, with the same inputs and conversion as this one. */
export function sameConversion(
  command: string,
  flags: ConversionFlags,
  more: Readonly<Record<string, string | undefined>> = {},
): string {
  // Only an origin is repeated, since the rest may hold a credential, and half a URL would be a wrong one.
  const url = flags.redirectAlerts;
  const isCut = url !== undefined && URL.canParse(url) && new URL(url).href !== `${new URL(url).origin}/`;
  const words = flagWords(isCut ? { ...flags, redirectAlerts: "URL" } : flags, more);
  return `tick2flux ${command} ${shellWords([...flags.paths, ...words])}`;
}
