/** The sample estate, with every address that it sends to moved to a receiver. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../../test/cli/command-line.ts";

const SAMPLES = join(PROJECT, "samples/kapacitor");

/** Texts by their paths in a load directory. */
export function samplesAt(url: string): Record<string, string> {
  const read = (path: string) => readFileSync(join(SAMPLES, path), "utf8").replace(/https:\/\/[\w.-]+/g, url);
  const paths = ["tasks", "templates", "handlers"]
    .flatMap((kind) => readdirSync(join(SAMPLES, kind)).map((name) => `${kind}/${name}`))
    // Kapacitor would take a script's tests for a task file.
    .filter((path) => !path.endsWith(".test.yaml"));
  return {
    ...Object.fromEntries(paths.map((path) => [path, read(path)])),
    "kapacitor.conf": read("kapacitor.conf").replace("[pagerduty2]", `$&\nurl = "${url}/pagerduty"`),
  };
}
