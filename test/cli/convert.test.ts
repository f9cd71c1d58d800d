import { appendFileSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readHeader } from "../../src/convert/header.ts";
import { isValidFlux } from "../../src/flux/check.ts";
import { folderWith, runIn, tick2flux } from "./command-line.ts";
import { alertAbove, APPROXIMATE, BROKEN, COPY, PARTIAL, read } from "./scripts.ts";

const convert = (folder, ...more) => runIn(folder, "convert", "tick", "--out", "flux", ...more);

describe("reports", () => {
  test("every script has its verdict, and a bad one does not stop the rest", async () => {
    const folder = folderWith({
      "tick/a/broken.tick": BROKEN,
      "tick/a/copy.tick": COPY,
      "tick/latest.tick": APPROXIMATE,
      "tick/udf.tick": PARTIAL,
    });
    const { status, stdout, stderr } = await convert(folder, "--format", "json");
    const { scripts, requires } = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(scripts.map(({ source, verdict, tasks }) => [source, verdict, tasks])).toEqual([
      ["a/broken.tick", "failed", []],
      ["a/copy.tick", "exact", ["a/copy.flux"]],
      ["latest.tick", "approximate", ["latest.flux"]],
      ["udf.tick", "partial", []],
    ]);
    expect(scripts[0].diagnostics).toMatchObject([{ severity: "error", line: 6, column: 6 }]);
    expect(requires).toEqual({
      buckets: ["copies/autogen", "telegraf/autogen"],
      stateBucket: "_monitoring",
      secrets: [],
    });
    expect(stderr).toContain("--> tick/a/broken.tick:6:6\n6 |     |windwo()\n  |      ^^^^^^");
    expect(stderr).toContain("4 scripts: 1 exact, 1 approximate, 1 partial, 1 failed.");
    expect(isValidFlux(read(folder, "flux/a/copy.flux"))).toBe(true);
    expect(read(folder, "flux/latest.flux")).toContain("// verdict: approximate\n// - [http-out] ");
  });

  test.each([
    [PARTIAL, [], 1, false],
    [PARTIAL, ["--allow-partial"], 1, true],
    [PARTIAL, ["--allow-partial", "--fail-on", "failed"], 0, true],
    [APPROXIMATE, [], 0, true],
    [APPROXIMATE, ["--fail-on", "approximate"], 1, true],
    [`// tick2flux: accept http-out: nobody reads it\n${APPROXIMATE}`, ["--fail-on", "approximate"], 0, true],
    [`// tick2flux: accept http-out\n${APPROXIMATE}`, ["--fail-on", "approximate"], 1, true],
    [BROKEN, ["--fail-on", "never"], 0, false],
  ])("exit code and output, case %#", async (script, flags, exitCode, isWritten) => {
    const folder = folderWith({ "tick/x.tick": script });
    expect((await convert(folder, ...flags)).status).toBe(exitCode);
    expect(existsSync(join(folder, "flux"))).toBe(isWritten);
  });

  test("the suggested replay has the conversion's flags, and no credential", async () => {
    const folder = folderWith({ "tick/cpu.tick": alertAbove(90) });
    const flags = ["--every", "1m", "--redirect-alerts", "http://127.0.0.1:9/hook?token=s3cret"];
    const [, words] = /tick2flux (verify .*)/.exec((await convert(folder, ...flags)).stderr);
    expect(words).toBe("verify tick --tasks flux --every 1m --redirect-alerts http://127.0.0.1:9");
    expect(tick2flux(words.split(" "), { cwd: folder }).stderr).toMatch(/1 same/);
  });

  test("without --out the task alone is printed", async () => {
    const folder = folderWith({ "tick/copy.tick": COPY });
    await convert(folder);
    expect((await runIn(folder, "convert", "tick/copy.tick")).stdout).toBe(read(folder, "flux/copy.flux"));
  });

  test.each([
    [["convert", "tick", "--every", "500ms"], "--every must be a duration in whole seconds"],
    [["convert", "tick", "--redirect-alerts", "localhost"], "--redirect-alerts must be a URL"],
    [["convert", "tick", "--ouy", "x"], "Unknown argument: ouy"],
    [["convert", "tick", "--out", "tick/copy.tick"], "it is a file, not a folder"],
    [["convert", "gone"], "Cannot read gone: no such file or directory."],
    [["convert", "empty"], "There is no script in empty."],
    [["check", "tick"], "Add --out DIR"],
    [["conver", "tick"], "Did you mean convert?"],
  ])("%j is bad usage", async (args, message) => {
    const { status, stderr } = await runIn(
      folderWith({ "tick/copy.tick": COPY, "empty/notes.md": "" }),
      ...args,
    );
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });

  test("a run that cannot start still prints its JSON", async () => {
    const { status, stdout } = await runIn(folderWith(), "convert", "gone.tick", "--format", "json");
    expect(status).toBe(2);
    expect(JSON.parse(stdout)).toMatchObject({ scripts: [], errors: [expect.stringContaining("gone.tick")] });
  });

  test("alerts that reach nobody come first in the summary", async () => {
    const { stderr } = await convert(
      folderWith({ "tick/x.tick": alertAbove(90, "        .exec('/bin/page')\n") }),
    );
    expect(stderr).toMatch(
      /1 alert would no longer reach anybody:\n {2}tick\/x.tick:\d\n[^]*1 script: 1 approximate/,
    );
  });

  test("a credential is shown nowhere, even in a comment or a script that does not parse", async () => {
    const post =
      "        // was https://h.example/?token=OLDMARKER1\n        .post('https://h.example/?token=NEWMARKER2')";
    const folder = folderWith({
      "tick/good.tick": alertAbove(90, post),
      "tick/bad.tick": alertAbove(90, `${post})`),
    });
    const { stdout, stderr } = await convert(folder, "--format", "json");
    expect(stderr).toContain("?token=**********')");
    expect(stdout + stderr + read(folder, "flux/good.flux")).not.toContain("MARKER");
  });
});

describe("the output folder", () => {
  test("a fresh task is not written again", async () => {
    const folder = folderWith({ "tick/copy.tick": COPY });
    await convert(folder);
    const { ino } = statSync(join(folder, "flux/copy.flux"));
    expect((await convert(folder)).stderr).toContain("Wrote 0 tasks to flux; 1 was up to date.");
    expect(statSync(join(folder, "flux/copy.flux")).ino).toBe(ino);
  });

  test("a file that we did not generate is never overwritten", async () => {
    const folder = folderWith({
      "tick/copy.tick": COPY,
      "flux/copy.flux": "mine",
      "flux/other.flux": "mine",
    });
    const { status, stdout, stderr } = await convert(folder, "--force", "--prune", "--format", "json");
    expect([status, read(folder, "flux/copy.flux"), read(folder, "flux/other.flux")]).toEqual([
      1,
      "mine",
      "mine",
    ]);
    expect(stderr).toContain("flux/copy.flux was not generated by tick2flux");
    expect(JSON.parse(stdout).scripts[0].tasks).toEqual([]);
  });

  test("an edited task is overwritten only with --force", async () => {
    const folder = folderWith({ "tick/cpu.tick": alertAbove(90) });
    await convert(folder);
    appendFileSync(join(folder, "flux/cpu.flux"), "// tuned\n");
    writeFileSync(join(folder, "tick/cpu.tick"), alertAbove(95));
    expect(await convert(folder)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("edited by hand"),
    });
    expect(read(folder, "flux/cpu.flux")).toContain("// tuned");
    expect((await convert(folder, "--force")).status).toBe(0);
    expect(read(folder, "flux/cpu.flux")).toContain("crit = 95");
    expect(readHeader(read(folder, "flux/cpu.flux")).edited).toBe(false);
  });

  test("orphans go only with --prune, and other scripts' tasks are no orphans", async () => {
    const folder = folderWith({ "tick/a.tick": COPY, "tick/b.tick": COPY, "tick/c.tick": COPY });
    await convert(folder);
    rmSync(join(folder, "tick/b.tick"));
    expect((await convert(folder)).stderr).toContain("flux/b.flux is orphaned");
    expect(readdirSync(join(folder, "flux"))).toEqual(["a.flux", "b.flux", "c.flux"]);
    await runIn(folder, "convert", "tick/a.tick", "--out", "flux", "--prune");
    expect(readdirSync(join(folder, "flux"))).toEqual(["a.flux", "c.flux"]);
  });

  test("a task that cannot be written is named with its cause, and the rest are written", async () => {
    const folder = folderWith({ "tick/a/x.tick": COPY, "tick/y.tick": COPY, "flux/a": "a file" });
    const { status, stderr } = await convert(folder);
    expect(stderr).toContain("Cannot write flux/a/x.flux: a part of its path is a file, not a folder.");
    expect([status, readdirSync(join(folder, "flux"))]).toEqual([2, ["a", "y.flux"]]);
  });
});

describe("keys", () => {
  const keysOf = async (folder, ...args) =>
    JSON.parse((await runIn(folder, "convert", ...args, "--format", "json")).stdout).scripts.map(
      ({ key }) => key,
    );

  test("namesakes differ by their folders, and others are known by their id", async () => {
    const folder = folderWith({
      "tick/eu/a/cpu.tick": COPY,
      "tick/eu/b/cpu.tick": COPY,
      "tick/us/mem.tick": COPY,
    });
    expect(await keysOf(folder, "tick")).toEqual(["a/cpu", "b/cpu", "mem"]);
    expect(await keysOf(join(folder, "tick/us"), "mem.tick")).toEqual(["mem"]);
  });

  test("below a configuration file, a key is the same alone, with others, and from anywhere", async () => {
    const folder = folderWith({ "tick2flux.config.yaml": "", "a/cpu.tick": COPY, "b/cpu.tick": COPY });
    expect(await keysOf(folder, ".")).toEqual(["a/cpu", "b/cpu"]);
    expect(await keysOf(folderWith(), join(folder, "b/cpu.tick"))).toEqual(["b/cpu"]);
  });

  test("a task keeps its predecessor's key when a namesake appears", async () => {
    const folder = folderWith({ "tick/b/cpu.tick": COPY });
    await convert(folder);
    writeFileSync(join(folder, "tick/cpu.tick"), COPY);
    expect(await keysOf(folder, "tick/cpu.tick", "--out", "flux")).toEqual(["cpu~2"]);
    expect(await keysOf(folder, "tick", "--out", "flux")).toEqual(["cpu", "cpu~2"]);
  });

  test("a comment pins the key of a renamed script", async () => {
    expect(await keysOf(folderWith({ "new.tick": `// tick2flux: key old\n${COPY}` }), ".")).toEqual(["old"]);
  });
});
