/** Verifications in words. */
import { type Status, type Verification, withoutChart } from "../../src/verify/verification.ts";
import type { TestCase } from "../formats/junit.ts";
import { type Colors, counted, printable } from "../terminal/output.ts";
import type { Verified } from "./replay.ts";

const STATUSES: readonly Status[] = ["same", "explained", "differs", "quiet", "skipped"];

export function summaryOf({ status, reason, events, points, difference }: Verification): string {
  if (difference)
    return `They part at ${difference.subject}${difference.time ? `, at ${difference.time}` : ""}.`;
  if (status === "quiet") return "The data caused no alert and no write, so nothing was shown.";
  return reason ?? `${counted(events, "event")}, ${counted(points, "written point")}.`;
}

export function detailsOf({
  difference,
  explanations = [],
  neverFired,
  neverFiredLines,
}: Verification): string[] {
  const lines = difference
    ? [
        ...explanations.map(({ name, text, line }) =>
          line
            ? `The conversion warned of this at line ${line} (${name}): ${text}`
            : `A standing difference (${name}): ${text}`,
        ),
        `Kapacitor: ${difference.kapacitor ?? "nothing"}`,
        `The task:  ${difference.task ?? "nothing"}`,
        ...(difference.points.length ? ["After these points:"] : []),
        ...difference.points.map((point) => `  ${point}`),
      ]
    : [];
  const unfired = neverFired.map((name, index) => `${name} (line ${neverFiredLines[index]})`);
  return unfired.length ? [...lines, `Never fired: ${unfired.join(", ")}.`] : lines;
}

/** `command` says how to replay one script. */
export function reportLines(
  verified: readonly Verified[],
  colors: Colors,
  command: (each: Verified) => string,
): string[] {
  const paint = {
    same: colors.green,
    explained: colors.yellow,
    differs: colors.red,
    quiet: colors.yellow,
    skipped: colors.dim,
  };
  const width = Math.max(7, ...verified.map(({ result }) => result.status.length));
  return verified.flatMap((each) => {
    const { result, outcome } = each;
    const more = [
      ...detailsOf(result),
      ...(result.status === "differs" ? [`Replay it: ${command(each)}`] : []),
    ];
    const heading = `${paint[result.status](result.status.padEnd(width))} ${printable(`${outcome.conversion.source}: ${summaryOf(result)}`)}`;
    return [heading, ...more.map((line) => `${" ".repeat(width)} ${printable(line)}`)];
  });
}

export function totalsOf(verified: readonly Verified[]): string {
  const counts = STATUSES.map(
    (status) => [status, verified.filter(({ result }) => result.status === status).length] as const,
  );
  return `Verified ${counted(verified.length, "script")}: ${counts.flatMap(([status, count]) => (count ? `${count} ${status}` : [])).join(", ") || "none"}.`;
}

export const fails = ({ result, isUnconverted }: Verified): boolean =>
  result.status === "differs" || isUnconverted;

export function testCaseOf(verified: Verified): TestCase {
  const { outcome, result } = verified;
  const [name, message, text] = [outcome.conversion.source, summaryOf(result), detailsOf(result).join("\n")];
  if (fails(verified)) return { name, failure: { message, text } };
  if (result.status === "explained") return { name, output: `${message}\n${text}` };
  return result.status === "same" ? { name } : { name, skipped: message };
}

export const jsonOf = ({ result }: Verified): Verification => withoutChart(result);
