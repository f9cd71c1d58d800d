import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { junitXml } from "../../cli/formats/junit.ts";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, APPROXIMATE, BROKEN, COPY, read } from "./scripts.ts";

const run = (folder, command, ...more) => runIn(folder, command, "tick", "--out", "flux", ...more);

async function afterChanges() {
  const folder = folderWith({
    "tick/cpu.tick": alertAbove(90),
    "tick/old.tick": COPY,
    "tick/same.tick": COPY,
  });
  await run(folder, "convert");
  writeFileSync(join(folder, "tick/cpu.tick"), alertAbove(95));
  writeFileSync(join(folder, "tick/new é.tick"), COPY);
  rmSync(join(folder, "tick/old.tick"));
  return folder;
}

const hasGit = () => {
  try {
    return Boolean(execFileSync("git", ["--version"]));
  } catch {
    return false;
  }
};

describe("diff", () => {
  test.runIf(hasGit())("writes nothing, and its patch brings the folder up to date", async () => {
    const folder = await afterChanges();
    const { status, stdout } = await run(folder, "diff");
    expect([status, existsSync(join(folder, "flux/new é.flux"))]).toEqual([0, false]);
    execFileSync("git", ["apply"], { cwd: folder, input: stdout });
    expect((await run(folder, "check")).stdout).toBe("The check passed: 3 tasks are up to date.\n");
    expect((await run(folder, "diff")).stdout).toBe("");
  });

  test("--stat counts the lines of each file", async () => {
    const { status, stdout } = await run(await afterChanges(), "diff", "--stat", "--exit-code");
    expect(stdout).toMatch(
      /^ flux\/cpu.flux +\| +\d+ \++-+\n flux\/new é.flux \(new\) .*\n flux\/old.flux \(orphaned\) .*\n 3 files changed/,
    );
    expect(status).toBe(1);
  });
});

describe("check", () => {
  test("fails for stale, missing and orphaned tasks", async () => {
    const { status, stdout } = await run(await afterChanges(), "check");
    expect(stdout).toBe(
      "stale: flux/cpu.flux\nmissing: flux/new é.flux\norphaned: flux/old.flux\nThe check failed.\n",
    );
    expect(status).toBe(1);
  });

  test("line ends that git changed are no edit", async () => {
    const folder = folderWith({ "tick/copy.tick": COPY });
    await run(folder, "convert");
    writeFileSync(join(folder, "flux/copy.flux"), read(folder, "flux/copy.flux").replaceAll("\n", "\r\n"));
    expect((await run(folder, "check")).status).toBe(0);
  });

  test("accepted edits pass until the script changes", async () => {
    const folder = folderWith({ "tick/cpu.tick": alertAbove(90) });
    await run(folder, "convert");
    appendFileSync(join(folder, "flux/cpu.flux"), "// tuned\n");
    expect((await run(folder, "check")).stdout).toContain("edited: flux/cpu.flux");
    writeFileSync(
      join(folder, "tick/cpu.tick"),
      `// tick2flux: accept edited-task: tuned\n${alertAbove(90)}`,
    );
    expect((await run(folder, "check")).status).toBe(0);
    writeFileSync(
      join(folder, "tick/cpu.tick"),
      `// tick2flux: accept edited-task: tuned\n${alertAbove(95)}`,
    );
    expect((await run(folder, "check")).status).toBe(1);
  });

  test("speaks SARIF, JUnit, JSON and GitHub's annotations", async () => {
    const accepted = `${APPROXIMATE}// tick2flux: accept http-out: nobody reads it\n`;
    const folder = folderWith({ "tick/a, <b>.tick": BROKEN, "tick/latest.tick": accepted });
    const inFormat = async (format) => (await run(folder, "check", "--format", format)).stdout;
    const place = {
      artifactLocation: { uri: "tick/a%2C%20%3Cb%3E.tick" },
      region: { startLine: 6, startColumn: 6 },
    };
    expect(JSON.parse(await inFormat("sarif")).runs[0].results).toMatchObject([
      { level: "error", locations: [{ physicalLocation: place }] },
      { ruleId: "http-out", level: "warning", suppressions: [{ justification: "nobody reads it" }] },
      { ruleId: "missing-task" },
    ]);
    expect(await inFormat("github")).toMatch(
      /^::error file=tick\/a%2C <b>.tick,line=6,col=6,.*\n::error file=flux\/latest.flux,.*\n$/,
    );
    expect(await inFormat("junit")).toMatch(/tests="2" failures="2"[^]*name="a, &#60;b&#62;.tick"/);
    expect(JSON.parse(await inFormat("json"))).toMatchObject({
      passed: false,
      files: [{ state: "missing" }],
    });
  });

  test("JUnit holds no character that XML forbids", () => {
    expect(junitXml("s", [{ name: "\x1b\ud800😀", output: "]]>" }])).toMatch(
      /name="\ufffd\ufffd😀">\n.*]]&#62;/,
    );
  });
});
