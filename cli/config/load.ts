import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { readYaml } from "../../src/estate/documents.ts";
import { readingFile } from "../files/located.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import type { Config } from "./schema.ts";

export const CONFIG_NAME = "tick2flux.config.yaml";
const NAMES = [CONFIG_NAME, "tick2flux.config.yml"];

export interface LoadedConfig {
  /** Its paths lead from the working directory. */
  readonly config: Config;
  /** The folder of the file, if there is one. */
  readonly folder?: string;
}

function nearestConfig(folder: string): string | undefined {
  const here = NAMES.map((name) => join(folder, name)).find((path) => existsSync(path));
  if (here) return relative(".", here);
  return dirname(folder) === folder ? undefined : nearestConfig(dirname(folder));
}

const mapValues = <From, To>(table: Record<string, From> | undefined, change: (value: From) => To) =>
  Object.fromEntries(Object.entries(table ?? {}).map(([key, value]) => [key, change(value)]));

function withPathsFrom(folder: string, config: Config): Config {
  const place = (path: string) => relative(".", resolve(folder, path)) || ".";
  return {
    ...config,
    out: config.out && place(config.out),
    vars: config.vars && place(config.vars),
    kapacitorConf: config.kapacitorConf && place(config.kapacitorConf),
    survey: config.survey && place(config.survey),
    udfs: mapValues(config.udfs, (udf) => ({ ...udf, file: place(udf.file) })),
    sideloads: mapValues(config.sideloads, place),
  };
}

/** The search starts at the inputs, so that the working directory does not change what they convert to. */
export async function loadConfig(named: string | undefined, inputsFolder: string): Promise<LoadedConfig> {
  const path = named ?? nearestConfig(inputsFolder) ?? nearestConfig(process.cwd());
  if (path === undefined) return { config: {} };
  const { validateConfig } = await import("./validate.ts");
  const config = readingFile(path, () => {
    const { value, fail } = readYaml(readTextFile(path, MEBIBYTE));
    return validateConfig(value, fail);
  });
  const folder = dirname(resolve(path));
  return { config: withPathsFrom(folder, config), folder };
}
