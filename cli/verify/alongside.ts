/** `--verify`, for the commands whose main job is another. */
import type { Migration, Outcome } from "../migration.ts";
import { colorsFor, tell } from "../terminal/output.ts";
import { shellWords } from "../terminal/summary.ts";
import type { Verification } from "../../src/verify/verification.ts";
import { type Annotation, wholeFile } from "../formats/annotation.ts";
import { replayAll } from "./replay.ts";
import { runTestFiles } from "./test-files.ts";
import { detailsOf, jsonOf, reportLines, summaryOf, totalsOf } from "./text.ts";

export interface Alongside {
  /** In the order of the outcomes. */
  readonly verifications: readonly Verification[];
  /** One for each script that differs, and for each test that fails. */
  readonly failures: readonly Annotation[];
}

export async function verifyAlongside(
  paths: readonly string[],
  migration: Migration,
  outcomes: readonly Outcome[],
  onDisk: boolean,
): Promise<Alongside> {
  const verified = await replayAll(migration, outcomes, { onDisk });
  const { results, problems } = await runTestFiles(paths, migration, verified);
  const differing = verified.filter(({ result }) => result.status === "differs");
  const failedTests = [
    ...results.flatMap(({ file, name, failure }) =>
      failure ? { file, message: `${name}: ${failure}` } : [],
    ),
    ...problems.map(({ message }) => ({ file: paths[0] ?? "", message })),
  ];
  reportLines(
    differing,
    colorsFor(process.stderr),
    ({ outcome }) => `tick2flux verify ${shellWords([outcome.script.origin.file])}`,
  ).forEach(tell);
  for (const { file, message } of failedTests) tell(`${file}: ${message}`);
  tell(totalsOf(verified));

  const failure = (
    code: string,
    file: string,
    subject: string,
    message: string,
    hint?: string,
  ): Annotation => ({ code, severity: "error", message, hint, place: wholeFile(file), subject, fails: true });
  return {
    verifications: verified.map(jsonOf),
    failures: [
      ...differing.map(({ outcome, result }) =>
        failure(
          "differs",
          outcome.script.origin.file,
          outcome.conversion.source,
          summaryOf(result),
          detailsOf(result).join("\n"),
        ),
      ),
      ...failedTests.map(({ file, message }) => failure("test-failed", file, file, message)),
    ],
  };
}
