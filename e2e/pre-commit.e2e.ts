/** Real pre-commit installs the hooks from this repository's last commit. It needs `pre-commit` and npm's registry. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, PROJECT } from "../test/cli/command-line.ts";
import { threshold } from "../test/cli/team.ts";

test("the check fails for a script with no task, and passes once the other hook has converted it", () => {
  const rev = spawnSync("git", ["rev-parse", "HEAD"], { cwd: PROJECT, encoding: "utf8" }).stdout.trim();
  const hooks = ["tick2flux-check", "tick2flux-convert"].map((id) => ({
    id,
    args: ["tick", "--out", "flux"],
  }));
  const cwd = folderWith({
    "tick/cpu.tick": threshold(),
    ".pre-commit-config.yaml": JSON.stringify({ repos: [{ repo: PROJECT, rev, hooks }] }),
  });
  const env = { ...process.env, PRE_COMMIT_HOME: folderWith() };

  function run(command: string, ...args: string[]) {
    const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
    if (error) throw new Error(`This test needs ${command} on the PATH.`, { cause: error });
    return { status, output: stdout + stderr };
  }

  const hook = (id: string) => run("pre-commit", "run", id, "--all-files");
  run("git", "init");
  run("git", "add", ".");
  expect(hook("tick2flux-check")).toEqual({
    status: 1,
    output: expect.stringContaining("The check failed."),
  });
  expect(hook("tick2flux-convert")).toMatchObject({ status: 0 });
  expect(existsSync(join(cwd, "flux/cpu.flux"))).toBe(true);
  expect(hook("tick2flux-check")).toMatchObject({ status: 0 });
});
