import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { runCommandLine } from "../../cli/program.ts";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(PROJECT, "bin/tick2flux.js");

/** Runs the built command, as a user does. */
export function tick2flux(args: string[], { cwd = PROJECT, input = "", env = {} } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd,
    input,
    env: { ...process.env, NO_COLOR: "", FORCE_COLOR: "", ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr };
}

/** Runs the command's source in this process, which spares the start of one. */
export async function runIn(cwd: string, ...args: string[]) {
  const output = { stdout: "", stderr: "" };
  const before = process.cwd();
  const spies = [
    vi.spyOn(process.stdout, "write").mockImplementation((text) => Boolean((output.stdout += text))),
    vi.spyOn(process.stderr, "write").mockImplementation((text) => Boolean((output.stderr += text))),
    vi.spyOn(console, "log").mockImplementation((text) => (output.stdout += `${text}\n`)),
  ];
  vi.stubEnv("FORCE_COLOR", "0");
  process.chdir(cwd);
  try {
    return { status: await runCommandLine(args), ...output };
  } finally {
    process.chdir(before);
    for (const spy of spies) spy.mockRestore();
  }
}

/** A folder with these files, removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}, whenFinished = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "tick2flux-"));
  whenFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}
