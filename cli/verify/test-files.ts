/** Finds and runs the `NAME.test.yaml` files among the inputs. Each tests the tasks of NAME, whether or not the script is still there. */
import { posix, resolve } from "node:path";
import { readHeader } from "../../src/convert/header.ts";
import { readYaml } from "../../src/estate/documents.ts";
import type { Path } from "../../src/estate/options.ts";
import { TEST_FILE, type UnitTest } from "../../src/verify/test-file.ts";
import { runUnitTest, type TestResult } from "../../src/verify/unit-tests.ts";
import { attempt, CommandError } from "../errors.ts";
import { filesBeside } from "../files/beside.ts";
import { readingFile } from "../files/located.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import { filesBelow, isFolder, relativePath, statOf } from "../files/walk.ts";
import { isTestFile, stemPath } from "../inputs/sources.ts";
import type { Migration } from "../migration.ts";
import type { Verified } from "./replay.ts";

export interface FileResult extends TestResult {
  readonly file: string;
}

export function testFilesIn(paths: readonly string[]): string[] {
  const testFilesOf = filesBeside([".test.yaml", ".test.yml"]);
  const beside = (path: string): string[] => (isTestFile(path) ? [path] : testFilesOf(stemPath(path)));
  const found = paths.flatMap((path) =>
    isFolder(path) ? filesBelow(path, () => {}).filter(isTestFile) : beside(path).filter(statOf),
  );
  return [...new Set(found)].sort();
}

function readTests(file: string): UnitTest[] {
  return readingFile(file, () => {
    const { value, fail } = readYaml(readTextFile(file, MEBIBYTE));
    const { data, error } = TEST_FILE.safeParse(value);
    const issue = error?.issues[0];
    return (
      data?.tests ?? fail(issue!.path as Path, `${issue!.path.join(".") || "The file"}: ${issue!.message}.`)
    );
  });
}

export async function runTestFiles(
  paths: readonly string[],
  { existing, root }: Migration,
  verified: readonly Verified[],
): Promise<{ results: FileResult[]; problems: CommandError[] }> {
  const results: FileResult[] = [];
  const problems: CommandError[] = [];
  for (const file of testFilesIn(paths)) {
    const tests = attempt(() => readTests(file));
    if (tests instanceof CommandError) {
      problems.push(tests);
      continue;
    }
    const stem = relativePath(root, resolve(file)).replace(/\.test\.ya?ml$/i, "");
    const isItsScript = (source: string): boolean =>
      source.slice(0, source.length - posix.extname(source).length) === stem;
    const tasks =
      verified.find(({ outcome }) => isItsScript(outcome.conversion.source))?.tasks ??
      existing.filter(({ source }) => isItsScript(source));
    const texts = tasks.map(({ flux }) => flux);
    const bucket = texts.flatMap((flux) => readHeader(flux)?.reads ?? [])[0] ?? "";
    for (const test of tests) results.push({ file, ...(await runUnitTest(test, texts, bucket)) });
  }
  return { results, problems };
}
