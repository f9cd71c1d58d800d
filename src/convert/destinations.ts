/** Makes the relay's file for one of its destinations. It has a courier's header, so it is kept up to date as one. */
import { secretKeysIn, variableFor } from "../delivery/relay-destination.ts";
import { type Manifest, manifestPath } from "../delivery/relay-manifest.ts";
import type { Estate } from "../estate/estate.ts";
import { courierHeader, headerLines, seal } from "./header.ts";

export interface DestinationFile {
  readonly path: string;
  readonly text: string;
}

export function writeDestination(name: string, manifest: Manifest, { settings }: Estate): DestinationFile {
  const comments = [
    ...headerLines(courierHeader(name, settings), []),
    "",
    "A destination of `tick2flux relay`, which runs, writes and dials only what these files name.",
    ...secretKeysIn(manifest).map(
      (key) => `It needs ${variableFor(key)}${key.startsWith("kapacitor.") ? ", or --kapacitor-conf" : ""}.`,
    ),
  ];
  const lines = [...comments.map((line) => `// ${line}`.trimEnd()), JSON.stringify(manifest, null, 2), ""];
  return { path: manifestPath(name), text: seal(lines.join("\n")) };
}
