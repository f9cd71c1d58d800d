/** What an estate needs before it can move. This is also the report of `audit --format json`. */
import { compareText, sortedSet } from "../../src/convert/paths.ts";
import { type Requirements, requirementsOf } from "../../src/convert/report.ts";
import { type Verdict, VERDICTS } from "../../src/diagnostics/diagnostic.ts";
import { type JsonReport, jsonReport } from "../formats/json.ts";
import { couriersOf, type Migration, type Outcome } from "../migration.ts";
import { countOf } from "../terminal/summary.ts";
import { type Estimate, estimateLoad, runsPerMinute } from "./load.ts";
import { lostHandlers, missingData, type Silence, unheardAlerts } from "./unheard.ts";

export interface Obstacle {
  readonly code: string;
  readonly verdict: Verdict;
  readonly scripts: readonly string[];
  /** The commonest of its messages. */
  readonly example: string;
}

export interface Audit extends JsonReport {
  readonly verdicts: Readonly<Record<Verdict, { readonly scripts: number; readonly percent: number }>>;
  /** Errors, then warnings that nobody has accepted; each with those of the most scripts first. */
  readonly blockers: readonly Obstacle[];
  readonly caveats: readonly Obstacle[];
  readonly requires: Requirements;
  readonly mail: { readonly scripts: readonly string[]; readonly service: string | null };
  /** Those with a handler that only `tick2flux relay` can serve, and whether it is switched on. */
  readonly needsRelay: { readonly scripts: readonly string[]; readonly enabled: boolean };
  readonly unheardAlerts: readonly Silence[];
  readonly lostHandlers: readonly Silence[];
  /** Inputs of Kapacitor whose data never passes through InfluxDB. Null if its configuration was not given. */
  readonly kapacitorOnlyInputs: readonly string[] | null;
  /** What the survey did not find, and the policies that are assumed. */
  readonly missingData: readonly Silence[];
  readonly load: {
    readonly tasks: number;
    readonly inactiveTasks: number;
    readonly runsPerMinute: number;
    /** Null without a survey. */
    readonly estimate: Estimate | null;
  };
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

function commonest(texts: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "";
}

function obstacles(outcomes: readonly Outcome[], wanted: "error" | "warning"): Obstacle[] {
  const found = outcomes.flatMap(({ conversion: { source, diagnostics } }) =>
    diagnostics
      .filter(({ severity, accepted }) => severity === wanted && accepted === undefined)
      .map((finding) => ({ ...finding, source })),
  );
  return [...new Map(found.map(({ code, verdict }) => [code, verdict]))]
    .map(([code, verdict]) => {
      const alike = found.filter((finding) => finding.code === code);
      const scripts = sortedSet(alike.map(({ source }) => source));
      return { code, verdict, scripts, example: commonest(alike.map(({ message }) => message)) };
    })
    .sort((a, b) => b.scripts.length - a.scripts.length || compareText(a.code, b.code));
}

/** Partial scripts count with the tasks that they could have, since the aim is to move them too. */
export function auditOf(migration: Migration, outcomes: readonly Outcome[]): Audit {
  const { settings, kapacitor } = migration.estate;
  const tasksOf = (some: readonly Outcome[]) => [
    ...some.flatMap(({ conversion }) => conversion.tasks),
    ...couriersOf(some),
  ];
  const tasks = tasksOf(outcomes);
  const enabled = outcomes.filter(({ script }) => !script.source.disabled);
  const active = [...enabled.flatMap(({ conversion }) => conversion.tasks), ...couriersOf(outcomes)];
  const shares = VERDICTS.map((verdict) => {
    const scripts = countOf(outcomes, verdict);
    return [verdict, { scripts, percent: rounded((100 * scripts) / outcomes.length, 1) }];
  });
  const mailing = outcomes.filter(({ conversion }) => conversion.uses.handlers.includes("smtp"));
  return {
    verdicts: Object.fromEntries(shares),
    blockers: obstacles(outcomes, "error"),
    caveats: obstacles(outcomes, "warning"),
    mail: {
      scripts: mailing.map(({ conversion }) => conversion.source),
      service: settings.mail?.service ?? null,
    },
    needsRelay: {
      scripts: outcomes.flatMap(({ conversion }) => (conversion.uses.relay ? conversion.source : [])),
      enabled: Boolean(settings.relay || settings.relayHttp),
    },
    unheardAlerts: unheardAlerts(outcomes),
    lostHandlers: lostHandlers(outcomes),
    kapacitorOnlyInputs: kapacitor?.inputs ?? null,
    missingData: missingData(outcomes),
    load: {
      tasks: tasks.length,
      inactiveTasks: tasks.length - active.length,
      runsPerMinute: rounded(
        active.reduce((sum, { schedule }) => sum + runsPerMinute(schedule), 0),
        3,
      ),
      estimate: migration.estate.survey
        ? estimateLoad(enabled, couriersOf(outcomes), migration.estate)
        : null,
    },
    ...jsonReport(migration, outcomes),
    requires: requirementsOf(tasks, settings.stateBucket),
  };
}
