/** Verifications in words. */
import type { Status, Verification } from "../../src/verify/verification.ts";
import type { TestCase } from "../formats/junit.ts";
import { type Colors, counted, printable } from "../terminal/output.ts";
import type { Verified } from "./replay.ts";

const STATUSES: readonly Status[] = ["same", "differs", "quiet", "skipped"];

export function summaryOf({ status, reason, events, points, difference }: Verification): string {
  if (difference)
    return `They part at ${difference.subject}${difference.time ? `, at ${difference.time}` : ""}.`;
  if (status === "quiet") return "The data caused no alert and no write, so nothing was shown.";
  return reason ?? `${counted(events, "event")}, ${counted(points, "written point")}.`;
}

export function detailsOf({ difference, neverFired }: Verification): string[] {
  const lines = difference
    ? [
        `Kapacitor: ${difference.kapacitor ?? "nothing"}`,
        `The task:  ${difference.task ?? "nothing"}`,
        ...(difference.points.length ? ["After these points:"] : []),
        ...difference.points.map((point) => `  ${point}`),
      ]
    : [];
  return neverFired.length ? [...lines, `Never fired: ${neverFired.join(", ")}.`] : lines;
}

/** `command` says how to replay one script. */
export function reportLines(
  verified: readonly Verified[],
  colors: Colors,
  command: (each: Verified) => string,
): string[] {
  const paint = { same: colors.green, differs: colors.red, quiet: colors.yellow, skipped: colors.dim };
  return verified.flatMap((each) => {
    const { result, outcome } = each;
    const more = [
      ...detailsOf(result),
      ...(result.status === "differs" ? [`Replay it: ${command(each)}`] : []),
    ];
    const heading = `${paint[result.status](result.status.padEnd(7))} ${printable(`${outcome.conversion.source}: ${summaryOf(result)}`)}`;
    return [heading, ...more.map((line) => `        ${printable(line)}`)];
  });
}

export function totalsOf(verified: readonly Verified[]): string {
  const counts = STATUSES.map(
    (status) => [status, verified.filter(({ result }) => result.status === status).length] as const,
  );
  return `Verified ${counted(verified.length, "script")}: ${counts.flatMap(([status, count]) => (count ? `${count} ${status}` : [])).join(", ") || "none"}.`;
}

export const testCaseOf = ({ outcome, result }: Verified): TestCase => ({
  name: outcome.conversion.source,
  failure:
    result.status === "differs"
      ? { message: summaryOf(result), text: detailsOf(result).join("\n") }
      : undefined,
  skipped: result.status === "quiet" || result.status === "skipped" ? summaryOf(result) : undefined,
});

export function jsonOf({ result }: Verified): Verification {
  const { status, reason, events, points, neverFired, difference } = result;
  return { status, reason, events, points, neverFired, difference };
}

export const anyDiffers = (verified: readonly Verified[]): boolean =>
  verified.some(({ result }) => result.status === "differs");
