import { readdirSync } from "node:fs";
import { type DiagnosticKind, type Verdict, VERDICTS } from "../../src/diagnostics/diagnostic.ts";

const KINDS = new URL("../../src/diagnostics/kinds/", import.meta.url);

const SECTIONS: Record<Verdict, string> = {
  exact: "Notes\n\nThese lower no verdict.",
  approximate:
    "Warnings\n\nThe script is `approximate`: its tasks are written, and differ in the way that the warning names.",
  partial:
    "Errors in a branch\n\nThe script is `partial`: the tasks of its other branches are written only with `--allow-partial`.",
  failed: "Errors in a script\n\nThe script has `failed`, and gives no task.",
};

const OPENING = `# Diagnostics

<!-- Generated from src/diagnostics/kinds/ by \`npm run docs\`. -->

Every diagnostic has a stable code, a place and a cause, and most have a hint. The worst diagnostic of a script sets its
verdict. A warning that has been reviewed can be [accepted](configuration.md#accepting-a-warning) by its code.`;

const isKind = (value: unknown): value is DiagnosticKind => typeof value === "function" && "about" in value;

export async function diagnosticKinds(): Promise<DiagnosticKind[]> {
  const modules = await Promise.all(readdirSync(KINDS).map((name) => import(new URL(name, KINDS).href)));
  const kinds = modules.flatMap((module) => Object.values(module)).filter(isKind);
  return [...new Set(kinds)].sort((a, b) => (a.code < b.code ? -1 : 1));
}

export async function diagnosticsPage(): Promise<string> {
  const kinds = await diagnosticKinds();
  const sections = VERDICTS.toReversed().flatMap((verdict) => [
    `## ${SECTIONS[verdict]}`,
    ...kinds
      .filter((kind) => kind.verdict === verdict)
      .map(({ code, about }) => `### ${code}\n\n${about.trim()}`),
  ]);
  return `${[OPENING, ...sections].join("\n\n")}\n`;
}
