/** One script from text to checked tasks. It never throws: whatever goes wrong is a diagnostic of that script. */
import type { Courier } from "../delivery/courier.ts";
import { couriersOf, takenOverBy } from "../delivery/couriers.ts";
import { type Diagnostic, Refusal, type Report, worstVerdict } from "../diagnostics/diagnostic.ts";
import {
  converterFault,
  handlerFileLost,
  nothingToConvert,
  udfFunctionMisfit,
  unreadableInput,
} from "../diagnostics/kinds/conversion.ts";
import { overLimit } from "../diagnostics/kinds/syntax.ts";
import type { Estate } from "../estate/estate.ts";
import { credentialsOf, redact } from "../estate/redact.ts";
import { surveyFindings } from "../estate/survey-findings.ts";
import { callOf, type Pipeline } from "../pipeline/graph.ts";
import { compile, type CompiledTask } from "./compile.ts";
import type { Conversion, ScriptSource } from "./conversion.ts";
import { writeCouriers } from "./couriers.ts";
import { findingsOf, START } from "./findings.ts";
import { pipelineOf, scriptOf } from "./front.ts";
import { sortedSet } from "./paths.ts";
import { firstTypeError } from "./type-check.ts";
import { NO_USES, type Uses, usesOf } from "./uses.ts";
import { writeTask } from "./write-task.ts";

const asDiagnostic = (error: unknown): Diagnostic =>
  error instanceof Refusal
    ? error.diagnostic
    : converterFault(START, error instanceof Error ? error.message : String(error));

function reportLostHandlers(
  { nodes }: Pipeline,
  { lostHandlerFiles = [], settings }: Estate,
  report: Report,
): void {
  if (lostHandlerFiles.length === 0 || settings.redirectAlerts) return;
  for (const topic of nodes.flatMap((node) => (node.kind === "alert" && callOf(node, "topic")) || [])) {
    report(handlerFileLost(topic.span, lostHandlerFiles));
  }
}

interface Translation {
  pipeline?: Pipeline;
  uses: Uses;
  tasks: CompiledTask[];
  couriers: Courier[];
  takesOver?: Record<string, string>;
}

/** Gives as much as was made before a stage gave up. */
function translate(source: ScriptSource, estate: Estate, report: Report): Translation {
  const made: Translation = { uses: NO_USES, tasks: [], couriers: [] };
  const script = scriptOf(source, estate);
  try {
    if (source.unreadable) report(unreadableInput(START, source.unreadable.message, source.unreadable.hint));
    else made.pipeline = pipelineOf(source, estate, report);
    if (!made.pipeline) return made;
    made.uses = usesOf(made.pipeline, script);
    reportLostHandlers(made.pipeline, estate, report);
    surveyFindings(made.pipeline, script.estate).forEach(report);
    made.tasks = compile(made.pipeline, script, report);
    made.couriers = couriersOf(made.pipeline, script, report);
    made.takesOver = takenOverBy(made.pipeline, script);
  } catch (error) {
    report(asDiagnostic(error));
  }
  return made;
}

export async function convertScript(source: ScriptSource, estate: Estate): Promise<Conversion> {
  const diagnostics: Diagnostic[] = [];
  const translated = translate(source, estate, (diagnostic) => diagnostics.push(diagnostic));
  const credentials = credentialsOf(source.text, translated.pipeline, estate);
  const hide = (text: string) => redact(text, credentials);
  const shownText = redact(source.text, credentials, (value) => "*".repeat(value.length));
  const about = { source: source.path, shownText, uses: translated.uses };
  const verdict = worstVerdict(diagnostics.map((diagnostic) => diagnostic.verdict));

  const failed = (...causes: Diagnostic[]): Conversion => ({
    ...about,
    verdict: "failed",
    tasks: [],
    diagnostics: findingsOf(source, [...diagnostics, ...causes], hide),
  });
  if (verdict === "failed") return failed();
  if (translated.tasks.length === 0) return failed(nothingToConvert(START));

  try {
    const findings = findingsOf(source, diagnostics, hide);
    const links = {
      couriers: sortedSet(translated.couriers.map(({ name }) => name)),
      takesOver: translated.takesOver,
    };
    const context = {
      links,
      source,
      estate,
      verdict,
      findings,
      redact: credentials.length > 0 ? hide : undefined,
    };
    const tasks = [];
    for (const task of translated.tasks) {
      const { task: written, outline } = writeTask(task, context);
      const error = await firstTypeError(written.flux, outline);
      if (error?.includes("nested too deep"))
        return failed(overLimit(START, 180, "levels that Flux can nest"));
      if (error)
        return failed(
          (translated.uses.udfs.length && task.file.supplied?.length ? udfFunctionMisfit : converterFault)(
            START,
            error,
          ),
        );
      tasks.push(written);
    }
    const carriers = await writeCouriers(translated.couriers, estate);
    return { ...about, verdict, tasks, ...carriers, diagnostics: findings };
  } catch (error) {
    return failed(asDiagnostic(error));
  }
}
