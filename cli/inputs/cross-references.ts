/** What one script's conversion needs from the others, and from the files that it names. */
import { readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { parse } from "yaml";
import { pipelineOf, scriptOf } from "../../src/convert/front.ts";
import { compareText } from "../../src/convert/paths.ts";
import type { Estate } from "../../src/estate/estate.ts";
import { inhibitorsOf } from "../../src/estate/inhibitors.ts";
import { type SideloadFiles, sideloadFolders } from "../../src/estate/sideloads.ts";
import { readTextFile } from "../files/read.ts";
import type { InputScript } from "./scripts.ts";

/** Undefined if any of it cannot be read, which the script that names it then reports. */
function readSideload(folder: string): SideloadFiles | undefined {
  try {
    const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
      /\.(ya?ml|json)$/.test(path),
    );
    return Object.fromEntries(
      paths.sort().map((path) => [path.replaceAll(sep, "/"), parse(readTextFile(join(folder, path))) ?? {}]),
    );
  } catch {
    return undefined;
  }
}

/** `copies` says where the configuration has a `sideload` source, if not where the script does. */
export function withCrossReferences(
  estate: Estate,
  scripts: readonly InputScript[],
  copies: Readonly<Record<string, string>> = {},
): Estate {
  // In one order, whichever of them were named.
  const inOrder = scripts.toSorted((a, b) => compareText(a.source.path, b.source.path));
  const pipelines = inOrder.flatMap(({ source }) => {
    const pipeline = /inhibit|sideload/i.test(source.text) ? pipelineOf(source, estate, () => {}) : undefined;
    return pipeline ? [{ pipeline, source }] : [];
  });
  const folders = new Set(pipelines.flatMap(({ pipeline }) => sideloadFolders(pipeline)));
  const sideloads = [...folders].map(
    (folder) => [folder, readSideload(copies[folder] ?? copies[`file://${folder}`] ?? folder)] as const,
  );
  return {
    ...estate,
    inhibitors: pipelines.flatMap(({ pipeline, source }) =>
      source.disabled ? [] : inhibitorsOf(pipeline, scriptOf(source, estate)),
    ),
    sideloads: Object.fromEntries(sideloads.flatMap(([folder, files]) => (files ? [[folder, files]] : []))),
  };
}
