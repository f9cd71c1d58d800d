/** Runs every command line of `--help` and the docs, in a small estate, with stand-ins on loopback for both servers. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import yargs from "yargs";
import { COMMANDS } from "../../cli/command-list.ts";
import { startReceiver } from "../../conformance/support/receiver.ts";
import { PROJECT } from "../cli/command-line.ts";
import { MockInfluxdb } from "../cli/mock-influxdb.ts";
import { at, Team, threshold } from "../cli/team.ts";

const SCRIPT = threshold().replace("load/", "cpu/");
const POINTS = [20, 95, 20].map((used, n) => `cpu,host=web1 used=${used} ${at(30 * n)}`).join("\n");
const FILES = {
  ...{ "tick/cpu.tick": SCRIPT, "cpu.tick": SCRIPT, "kapacitor.conf": "", "ca.pem": rootCertificates[0] },
  ...{ "cpu.lp": POINTS, "export.lp": POINTS, "export.lp.gz": gzipSync(POINTS) },
};

const NO_MAPPINGS = { status: 200, headers: { "Content-Type": "application/json" }, body: '{"content": []}' };

/** These exit with 1 for what they find, which is their job. */
const JUDGING = /^(check|compare|diff|status)\b|--status|--check/;

/** Flags that make a command end at once. */
const HURRY = [
  [/^compare /, "--for 0s --wait 0s"],
  [/^survey (?!.*--data)/, "--watch 0s"],
  [/^relay (?!.*--test)/, "--once"],
] as const;

const linesIn = (text: string): string[] =>
  [
    ...text
      .replaceAll("\\\n", "")
      .matchAll(/^ *(?:\$ )?(?:npx )?tick2flux ([a-z]+ .*?|[a-z]+)(?: {2}.*| [#|>] .*)?$/gm),
  ].map(([, line]) => line!);

const helps = await Promise.all(
  COMMANDS.map(async ({ load }) =>
    (await load()).default.options(yargs().scriptName("tick2flux").wrap(null)).getHelp(),
  ),
);
const pages = ["README.md", ...readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .flatMap((path) => readFileSync(join(PROJECT, path), "utf8").match(/^```sh\n[^]*?^```/gm) ?? []);
const EXAMPLES = [...new Set([...helps, ...pages].flatMap(linesIn))];

async function kapacitorUrl(): Promise<string> {
  const tasks = [{ id: "cpu", script: SCRIPT, status: "enabled", executing: true, dbrps: [] }];
  const body = JSON.stringify({ tasks, templates: [], topics: [], events: [], sections: {} });
  const { url, stop } = await startReceiver(() => ({ status: 200, body }));
  onTestFinished(stop);
  return url;
}

/** Makes the folders and files that the command names, as the steps before it would have. */
async function prepare(team: Team, command: string, kapacitor: string): Promise<void> {
  const names = (name: string): boolean => command.split(/[ /]/).slice(1).includes(name);
  const reads = (name: string): boolean => names(name) && !/^(pull|convert|init) /.test(command);
  const source = names("kapacitor") && !command.startsWith("pull") ? "kapacitor" : "tick";
  if (source === "kapacitor") await team.succeed(`pull ${kapacitor} --out kapacitor`);
  if (command.includes("--survey")) await team.succeed(`survey ${source} --data cpu.lp --out survey.yaml`);
  for (const out of ["flux", "trial"].filter(reads)) {
    await team.succeed(
      `convert ${source} --out ${out} ${out === "trial" ? "--redirect-alerts nowhere" : ""}`,
    );
    if (JUDGING.test(command)) await team.succeed(`deploy ${out}`);
  }
}

test("each command's help has an example", () => {
  expect(COMMANDS.filter((_command, index) => linesIn(helps[index]!).length === 0)).toEqual([]);
});

test.each(EXAMPLES)("tick2flux %s", async (example) => {
  const [mock, kapacitor, team] = [await MockInfluxdb.start(), await kapacitorUrl(), new Team(FILES)];
  mock.write(POINTS);
  mock.now = at(90);
  mock.instead = ({ path }) => (path.includes("/dbrps") ? NO_MAPPINGS : undefined);
  const command = [example, ...HURRY.flatMap(([pattern, flags]) => (pattern.test(example) ? flags : []))]
    .join(" ")
    .replace(/(?<=^pull |--kapacitor |--adopt )http\S+/g, kapacitor)
    .replaceAll("/etc/kapacitor/load", "kapacitor")
    .replaceAll("/etc/kapacitor/", "");
  // Nothing but the stand-ins may be reached. A conversion only writes its URL down.
  expect(command.replace(/--redirect-alerts \S+/, "").replaceAll(kapacitor, "")).not.toMatch(/:\/\/| \//);
  await prepare(team, command, kapacitor);
  const { status, stdout, stderr } = await team.run(command);
  expect(status, stdout + stderr).toBeLessThanOrEqual(JUDGING.test(command) ? 1 : 0);
  expect(stdout + stderr).not.toBe("");
});
