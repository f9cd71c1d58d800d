import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, PROJECT, tick2flux } from "../cli/command-line.ts";

// conformance/walk.suite.ts runs them all, on real servers.
test(
  "the commands of docs/migrating.md that need no server work on the samples",
  { timeout: 180_000 },
  () => {
    const cwd = folderWith();
    cpSync(join(PROJECT, "samples/kapacitor"), join(cwd, "kapacitor"), { recursive: true });
    cpSync(join(cwd, "kapacitor/kapacitor.conf"), join(cwd, "kapacitor.conf"));
    const page = readFileSync(join(PROJECT, "docs/migrating.md"), "utf8");
    const commands = page.match(/(?<=^tick2flux )(init|audit|convert|verify) .*/gm) ?? [];
    expect(commands).not.toHaveLength(0);
    for (const command of commands) {
      const { status, stdout, stderr } = tick2flux(command.replace(" --survey survey.yaml", "").split(" "), {
        cwd,
      });
      expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
    }
  },
);
