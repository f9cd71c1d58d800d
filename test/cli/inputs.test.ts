import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../cli/files/decode.ts";
import { readShowOutput } from "../../cli/inputs/show-output.ts";
import { readHeader } from "../../src/convert/header.ts";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, COPY, DBRP } from "./scripts.ts";

async function report(folder, ...args) {
  const { status, stdout, stderr } = await runIn(folder, "convert", ...args, "--format", "json");
  return { status, stderr, ...JSON.parse(stdout) };
}

const code = (flux) => flux.slice(flux.indexOf("\n\n"));
const TEMPLATE =
  "var crit float\n\nstream\n    |from()\n        .measurement('cpu')\n    |alert()\n        .crit(lambda: \"usage\" > crit)\n        .topic('cpu')\n";
const VARS = { crit: { type: "float", value: 91.5 } };
const DBRPS = [{ db: "telegraf", rp: "autogen" }];

describe("encodings", () => {
  const TEXT = "// Température – 5 €\nstream\n";
  const utf16 = (text) => Buffer.from(text, "utf16le");

  test.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16LE", utf16(`\ufeff${TEXT}`)],
    ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
    ["UTF-16LE without a mark", utf16(TEXT)],
    ["UTF-16BE without a mark", utf16(TEXT).swap16()],
    ["Windows-1252", Buffer.from("// Temp\xe9rature \x96 5 \x80\nstream\n", "latin1")],
    ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ])("%s", (_name, bytes) => expect(decodeText(bytes)).toBe(TEXT));

  test("a script and its vars as Windows saves them give the same task", async () => {
    const windows = (text) =>
      utf16(`\ufeff${text.trimEnd().replaceAll("\n", "\r\n").replaceAll("    ", "\t")}`);
    const [script, vars] = [DBRP + TEMPLATE, JSON.stringify(VARS, null, 4)];
    const clean = await report(folderWith({ "cpu.tick": script, "cpu.vars.json": vars }), ".");
    const saved = await report(
      folderWith({ "é t/cpu.TICK": windows(script), "é t/cpu.vars.json": windows(vars) }),
      "é t",
    );
    expect(clean.flux["cpu.flux"]).toContain("91.5");
    expect(code(saved.flux["cpu.flux"])).toBe(code(clean.flux["cpu.flux"]));
  });
});

test("each file that is no script has its cause named, and the others convert", async () => {
  const bomb = [..."abcdefgh"].map(
    (name, i) => `${name}: &${name} [${Array(9).fill(i ? `*${"abcdefgh"[i - 1]}` : 1)}]`,
  );
  const folder = folderWith({
    "aliases.tick": COPY,
    "aliases.vars.yaml": bomb.join("\n"),
    "binary.tick": Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 1, 2, 3, 0, 0, 5]),
    "empty.tick": "",
    "good.tick": COPY,
    "vars.tick": COPY,
    "vars.vars.json": '{\n"a": {"type": "int" "value": 1}}',
  });
  symlinkSync("nowhere", join(folder, "dangling.tick"));
  const { status, scripts } = await report(folder, ".");
  expect(status).toBe(2);
  expect(scripts.map(({ diagnostics, verdict }) => diagnostics[0]?.message ?? verdict)).toEqual([
    expect.stringContaining("aliases expand"),
    "Cannot read binary.tick: it is a binary file, not text.",
    "Cannot read dangling.tick: no such file or directory.",
    expect.stringMatching(/empty|nothing/),
    "exact",
    expect.stringContaining("vars.vars.json:2:"),
  ]);
});

test("links are followed, and neither a loop nor a second name converts a script twice", async () => {
  const folder = folderWith({ "tick/real/cpu.tick": COPY, "elsewhere/mem.tick": COPY });
  symlinkSync("..", join(folder, "tick/real/up"));
  symlinkSync("real", join(folder, "tick/alias"));
  symlinkSync("real/cpu.tick", join(folder, "tick/cpu.tick"));
  symlinkSync("../elsewhere", join(folder, "tick/linked"));
  const { scripts } = await report(folder, "tick", "tick/real/cpu.tick");
  expect(scripts.map(({ source }) => source)).toEqual(["linked/mem.tick", "real/cpu.tick"]);
});

describe("saved tasks", () => {
  const row = (name, type, value) => `${name.padEnd(30)}${type.padEnd(10)}${value.padEnd(40)}\n`;
  const shown = (script, rows) =>
    `ID: cpu_high\nError: \nTemplate: t\nType: stream\nStatus: disabled\nExecuting: false\nDatabases Retention Policies: ["telegraf"."autogen"]\nTICKscript:\n${script}\nVars:\n${row("Name", "Type", "Value")}${rows}DOT:\ndigraph cpu_high {\n}\n`;
  const task = {
    id: "cpu_high",
    type: "stream",
    dbrps: DBRPS,
    script: TEMPLATE,
    vars: VARS,
    status: "disabled",
  };

  test.each([
    ["saved.txt", shown(TEMPLATE, row("crit", "float", "91.5"))],
    ["saved.json", JSON.stringify(task)],
    ["page.json", JSON.stringify({ tasks: [task] })],
  ])("%s gives the script's task, with its id, vars, dbrps and status", async (name, text) => {
    const plain = folderWith({ "cpu_high.tick": TEMPLATE, "cpu_high.vars.json": JSON.stringify(VARS) });
    const expected = (await report(plain, ".", "--dbrp", "telegraf.autogen")).flux["cpu_high.flux"];
    const [flux] = Object.values(
      (await report(folderWith({ [name]: text }), ".", "--dbrp", "other.rp")).flux,
    );
    expect(code(flux)).toBe(code(expected));
    expect(readHeader(flux)).toMatchObject({ key: "cpu_high", status: "inactive" });
  });

  test("an error in shown output is placed in the file", async () => {
    const { scripts } = await report(folderWith({ "x.tick": shown("stream\n    |form()\n", "") }), ".");
    expect(scripts[0].diagnostics[0]).toMatchObject({ line: 10, column: 6 });
  });

  test("shown vars of every type", () => {
    const long = "a_name_that_is_longer_than_thirty_columns";
    const rows = [
      row(long, "int", "7"),
      row("groups", "list", "[host, *]"),
      row("message", "string", "two\nlines"),
      row("period", "duration", "1m30s"),
      row("print", "bool", "true"),
    ];
    expect(readShowOutput("x", shown("", rows.join(""))).vars).toEqual({
      [long]: { type: "int", value: 7 },
      groups: {
        type: "list",
        value: [
          { type: "string", value: "host" },
          { type: "star", value: "" },
        ],
      },
      message: { type: "string", value: "two\nlines" },
      period: { type: "duration", value: 90e9 },
      print: { type: "bool", value: true },
    });
  });
});

describe("a load directory", () => {
  const LOAD = {
    "load/templates/threshold.tick": TEMPLATE,
    "load/templates/unused.tick": TEMPLATE,
    "load/tasks/web.yaml":
      "template-id: threshold\ndbrps: [{db: web, rp: week}]\nvars: {crit: {type: float, value: 80.5}}\n",
    "load/tasks/plain.tick": alertAbove(90),
    "load/handlers/hook.yaml": "topic: cpu\nid: hook\nkind: post\noptions:\n  url: http://127.0.0.1:9/hook\n",
  };

  test("converts as a whole, and one of its tasks converts alone to the same", async () => {
    const folder = folderWith(LOAD);
    const { scripts, flux, stderr } = await report(folder, "load");
    expect(scripts.map(({ source, verdict }) => [source, verdict])).toEqual([
      ["tasks/plain.tick", "exact"],
      ["tasks/web.yaml", "exact"],
    ]);
    for (const text of ["80.5", "web/week", "http://127.0.0.1:9/hook"])
      expect(flux["tasks/web.flux"]).toContain(text);
    expect(stderr).toContain("no task uses them: load/templates/unused.tick");
    expect((await report(folder, "load/tasks/web.yaml")).flux["web.flux"]).toBe(flux["tasks/web.flux"]);
  });

  test("the manifest gives a task its id, status and dbrps", async () => {
    const tasks = {
      "tasks/Busy-CPU.tick": { id: "chronograf-v1-7", status: "disabled", dbrps: [{ db: "a", rp: "b" }] },
    };
    const folder = folderWith({
      "tasks/Busy-CPU.tick": alertAbove().replace(DBRP, ""),
      "kapacitor-manifest.json": JSON.stringify({ version: 1, tasks }),
    });
    const flux = (await report(folder, "tasks")).flux["Busy-CPU.flux"];
    expect(readHeader(flux)).toMatchObject({ key: "chronograf-v1-7", status: "inactive", reads: ["a/b"] });
  });

  test("a broken handler file holds back the tasks that it might concern", async () => {
    const { status, scripts, errors } = await report(
      folderWith({ ...LOAD, "load/handlers/bad.yaml": "topic: [" }),
      "load",
    );
    expect([status, scripts.map(({ verdict }) => verdict)]).toEqual([2, ["exact", "partial"]]);
    expect(errors).toEqual([expect.stringContaining("load/handlers/bad.yaml:1:")]);
  });

  test("a missing template fails its task alone", async () => {
    const { scripts } = await report(
      folderWith({ "tasks/a.json": '{"template-id": "gone"}', "tasks/b.tick": COPY }),
      ".",
    );
    expect(scripts).toMatchObject([
      { diagnostics: [{ hint: "Put it at templates/gone.tick." }] },
      { verdict: "exact" },
    ]);
  });

  test("an Ansible role is none", async () => {
    const role = {
      "tasks/main.yml": "- name: copy",
      "handlers/main.yml": "- name: restart",
      "templates/cpu.tick": COPY,
    };
    expect(await report(folderWith(role), ".")).toMatchObject({
      status: 0,
      scripts: [{ source: "templates/cpu.tick" }],
    });
  });
});

test("says which line it takes for Windows-1252", async () => {
  const cwd = folderWith({
    "old.tick": Buffer.from('dbrp "a"."b"\r\n// caf\xe9\r\nstream|from()', "latin1"),
  });
  expect((await runIn(cwd, "convert", "old.tick")).stderr).toContain("old.tick:2 is not UTF-8");
});
