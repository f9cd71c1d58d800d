import { type Requirements, requirementsOf } from "../../src/convert/report.ts";
import type { Finding } from "../../src/convert/conversion.ts";
import type { Verdict } from "../../src/diagnostics/diagnostic.ts";
import { DEFAULT_SETTINGS } from "../../src/estate/settings.ts";
import type { Verification } from "../../src/verify/verification.ts";
import { CommandError } from "../errors.ts";
import { allTasksOf, couriersOf, destinationsOf, type Migration, type Outcome } from "../migration.ts";
import { printJson } from "../terminal/output.ts";

export interface ScriptEntry {
  readonly source: string;
  readonly id: string;
  readonly key: string;
  readonly verdict: Verdict;
  readonly tasks: readonly string[];
  /** The file that the diagnostics' positions are in, from the working directory. */
  readonly file: string;
  readonly diagnostics: readonly Finding[];
}

export interface JsonReport {
  readonly scripts: readonly ScriptEntry[];
  /** Their files, from the output folder. */
  readonly couriers: readonly string[];
  /** With `--relay`, the relay's files. */
  readonly destinations?: readonly string[];
  readonly requires: Requirements;
  /** Why the exit code is 2. */
  readonly errors: readonly string[];
}

function scriptEntry({ script: { source, origin }, conversion, tasks }: Outcome): ScriptEntry {
  const shift = origin.linesAbove ?? 0;
  return {
    source: source.path,
    id: source.id,
    key: source.key,
    verdict: conversion.verdict,
    tasks: tasks.map(({ path }) => path),
    file: origin.file,
    diagnostics: conversion.diagnostics.map((finding) => ({
      ...finding,
      line: finding.line + shift,
      endLine: finding.endLine + shift,
    })),
  };
}

export const requirements = ({ estate }: Migration, outcomes: readonly Outcome[]): Requirements =>
  requirementsOf(allTasksOf(outcomes), estate.settings.stateBucket);

export function jsonReport(
  migration: Migration,
  outcomes: readonly Outcome[],
  verifications: readonly Verification[] = [],
): JsonReport {
  const errors = migration.problems.map(({ message }) => message);
  return {
    scripts: outcomes.map((outcome, index) => ({ ...scriptEntry(outcome), ...verifications[index] })),
    couriers: couriersOf(outcomes).map(({ path }) => path),
    destinations: migration.estate.settings.relay
      ? destinationsOf(outcomes).map(({ path }) => path)
      : undefined,
    requires: requirements(migration, outcomes),
    errors,
  };
}

/** Whoever asks for JSON gets a report even from a run that could not start. Throws the error again. */
export function reportFailure(format: string | undefined, error: unknown): never {
  if (format === "json" && error instanceof CommandError) {
    printJson({
      scripts: [],
      couriers: [],
      requires: requirementsOf([], DEFAULT_SETTINGS.stateBucket),
      errors: [error.message],
    });
  }
  throw error;
}
