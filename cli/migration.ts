/** The two steps that every converting command starts with: read all that the flags name, and convert it. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Conversion, ConvertedTask } from "../src/convert/conversion.ts";
import { distinctCouriers } from "../src/convert/couriers.ts";
import type { DestinationFile } from "../src/convert/destinations.ts";
import { faultyConversion } from "../src/convert/failure.ts";
import { withDistinctPaths } from "../src/convert/paths.ts";
import { tasksToWrite } from "../src/convert/report.ts";
import type { Estate } from "../src/estate/estate.ts";
import { type ConversionFlags, overriddenBy } from "./config/flags.ts";
import { loadConfig } from "./config/load.ts";
import type { Config } from "./config/schema.ts";
import { settingsOf } from "./config/settings.ts";
import { CommandError } from "./errors.ts";
import { healthBuckets, healthDefinitions } from "./health/script.ts";
import { withManifests, withVars } from "./inputs/complete.ts";
import { withCrossReferences } from "./inputs/cross-references.ts";
import { readHandlerFiles, readKapacitor } from "./inputs/estate.ts";
import { surroundingsOf } from "./inputs/estate-root.ts";
import { type InputScript, scriptsOf } from "./inputs/scripts.ts";
import { findSources, inputsFolder } from "./inputs/sources.ts";
import type { ExistingTask } from "./output/existing.ts";
import { SETTINGS_FILE } from "./pull/manifest.ts";
import { loadSurvey } from "./survey/file.ts";
import { startProgress } from "./terminal/progress.ts";
import { runJobs } from "./workers/pool.ts";

export interface Migration {
  /** The configuration, with the flags laid over it. */
  readonly config: Config;
  /** Whether a configuration file was found. */
  readonly isConfigured: boolean;
  readonly estate: Estate;
  readonly scripts: readonly InputScript[];
  /** The scripts of the estate that were not named, where only a part of it is converted. */
  readonly others: readonly InputScript[];
  /** The folder that the output mirrors. */
  readonly root: string;
  /** Our tasks in `config.out`. */
  readonly existing: readonly ExistingTask[];
  readonly idleTemplates: readonly string[];
  /** Inputs that could not be read. The command does the rest, shows these, and exits with 2. */
  readonly problems: readonly CommandError[];
}

export interface Outcome {
  readonly script: InputScript;
  readonly conversion: Conversion;
  /** Those to write: none for a partial script, unless that is allowed. */
  readonly tasks: readonly ConvertedTask[];
}

/** A thread loads and warms up for as long as this many scripts take, and needs about 100 MB. */
const POOL = { itemsPerThread: 150, maxThreads: 6 };

export async function readMigration(
  flags: ConversionFlags & { readonly mayBeEmpty?: boolean; readonly withoutSurvey?: boolean },
): Promise<Migration> {
  const folder = inputsFolder(flags.paths);
  const loaded = await loadConfig(flags.config, folder);
  const config = overriddenBy(flags, loaded.config);
  const named = findSources(flags.paths);
  const { definitions, idleTemplates, problems } = named;
  if (definitions.length === 0 && !flags.mayBeEmpty) {
    const hint = "Name .tick files, or folders that hold some.";
    throw problems[0] ?? new CommandError(`There is no script in ${flags.paths.join(", ")}.`, { hint });
  }
  const { id } = flags;
  if (id !== undefined && (definitions.length > 1 || !id)) {
    throw new CommandError("--id takes a name, for a single script.");
  }

  const complete = withVars(withManifests(definitions), flags.vars, config.vars);
  const { root, existing, rest } = surroundingsOf(folder, named, config.out);
  const unnamed = withVars(withManifests(rest.definitions), undefined, config.vars);
  // A survey has nothing to learn of the script that `healthTopic` adds.
  const health = flags.withoutSurvey ? [] : healthDefinitions(config, root);
  const own = [...(id ? complete.map((each) => ({ ...each, id })) : complete), ...health];
  const all = scriptsOf([...own, ...unnamed], root, loaded, existing);
  const [scripts, others] = [all.slice(0, own.length), all.slice(own.length)];
  const { loadDirectories, handlerFiles } = rest;
  const saved = loadDirectories
    .map((folder) => join(folder, SETTINGS_FILE))
    .filter((path) => existsSync(path));
  const { handlers, lost } = readHandlerFiles(handlerFiles);
  const survey = config.survey === undefined || flags.withoutSurvey ? undefined : loadSurvey(config.survey);
  const buckets = {
    ...Object.fromEntries(survey?.buckets ?? []),
    ...config.buckets,
    ...healthBuckets(config),
  };
  const estate: Estate = {
    settings: settingsOf({ ...config, buckets }),
    survey,
    kapacitor: readKapacitor(config.kapacitorConf, saved),
    topicHandlers: handlers,
    lostHandlerFiles: [...lost.keys()],
    inhibitors: [],
    sideloads: {},
  };
  const isConfigured = loaded.folder !== undefined;
  return {
    config,
    isConfigured,
    estate: withCrossReferences(estate, all, config.sideloads),
    scripts,
    others,
    root,
    existing,
    idleTemplates,
    problems: [...problems, ...lost.values()],
  };
}

/** Those that the tasks to write need. */
export const couriersOf = (outcomes: readonly Outcome[]): ConvertedTask[] =>
  distinctCouriers(
    outcomes.flatMap(({ tasks, conversion }) => (tasks.length ? (conversion.couriers ?? []) : [])),
  );

/** The relay's files for the tasks to write. */
export const destinationsOf = (outcomes: readonly Outcome[]): DestinationFile[] =>
  distinctCouriers(
    outcomes.flatMap(({ tasks, conversion }) => (tasks.length ? (conversion.destinations ?? []) : [])),
  );

/** All there is to write: the scripts' tasks, then their couriers. */
export const allTasksOf = (outcomes: readonly Outcome[]): ConvertedTask[] => [
  ...outcomes.flatMap(({ tasks }) => tasks),
  ...couriersOf(outcomes),
];

export async function convertAll({ scripts, estate, config }: Migration): Promise<Outcome[]> {
  const progress = startProgress("Converting", scripts.length);
  const sources = scripts.map(({ source }) => source);
  const options = { ...POOL, onDone: progress.tick, onFailure: faultyConversion };
  const conversions = await runJobs("convert", estate, sources, options).finally(progress.stop);
  return withDistinctPaths(conversions).map((conversion, index) => ({
    script: scripts[index] as InputScript,
    conversion,
    tasks: tasksToWrite(conversion, config.allowPartial ?? false),
  }));
}
