/** Reads what the scripts share: Kapacitor's configuration and its topic handlers. */
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { TopicHandler } from "../../src/estate/handlers.ts";
import {
  readConfigJson,
  readKapacitorConf,
  templateFilesOf,
  withTemplateFiles,
} from "../../src/estate/read-config.ts";
import { readHandlerFile } from "../../src/estate/read-handler.ts";
import type { KapacitorConfig } from "../../src/estate/services.ts";
import { attempt, CommandError } from "../errors.ts";
import { readingFile } from "../files/located.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";

const readConfigFile = (file: string, read: (text: string) => KapacitorConfig): KapacitorConfig =>
  readingFile(file, () => read(readTextFile(file, 4 * MEBIBYTE)));

/** An endpoint names its template by a path on Kapacitor's host, so a copy beside the configuration counts too. */
function templatesOf(config: KapacitorConfig, folder: string): Map<string, string> {
  return new Map(
    templateFilesOf(config).flatMap((named) => {
      const file = [join(folder, basename(named)), resolve(folder, named)].find((path) => existsSync(path));
      return file ? [[named, readTextFile(file, MEBIBYTE)]] : [];
    }),
  );
}

/** The settings that `pull` saved were those in force, so their services replace kapacitor.conf's. */
export function readKapacitor(
  conf: string | undefined,
  saved: readonly string[],
): KapacitorConfig | undefined {
  const [settings, other] = saved.map((path) => relative(".", path));
  if (other) {
    throw new CommandError(`${settings} and ${other} are the settings of two Kapacitors.`, {
      hint: "Convert each of their folders on its own.",
    });
  }
  const fromConf = conf ? readConfigFile(conf, readKapacitorConf) : undefined;
  const fromApi = settings ? readConfigFile(settings, readConfigJson) : undefined;
  const config = fromConf && fromApi ? { ...fromConf, services: fromApi.services } : (fromConf ?? fromApi);
  return config && withTemplateFiles(config, templatesOf(config, dirname(conf ?? settings ?? ".")));
}

export interface HandlerFiles {
  readonly handlers: TopicHandler[];
  /** By file name. */
  readonly lost: Map<string, CommandError>;
}

/** Tasks name a handler by its file's name alone, which is the same on every machine. */
export function readHandlerFiles(files: readonly string[]): HandlerFiles {
  const byIdentity = new Map<string, TopicHandler>();
  const lost = new Map<string, CommandError>();
  for (const file of files) {
    const name = basename(file);
    const handler = attempt(() =>
      readingFile(file, () => readHandlerFile(readTextFile(file, MEBIBYTE), name)),
    );
    if (handler instanceof CommandError) lost.set(name, handler);
    // As in Kapacitor's loader, a later file replaces a handler of the same topic and id.
    else byIdentity.set(`${handler.topic}/${handler.id}`, handler);
  }
  return { handlers: [...byIdentity.values()], lost };
}
