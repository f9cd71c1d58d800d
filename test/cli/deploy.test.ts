import { copyFileSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { MockInfluxdb, refusal } from "./mock-influxdb.ts";
import { feed, HOOK, Team, threshold } from "./team.ts";

const TRIAL = "--out trial --redirect-alerts http://127.0.0.1:9/trial --redirect-writes trial";
const TWO = { "tick/cpu_high.tick": threshold(), "tick/mem_high.tick": threshold("mem") };

let mock: MockInfluxdb;
beforeEach(async () => void (mock = await MockInfluxdb.start()));

const names = () => mock.tasks.map(({ name }) => name);

async function refused(team: Team, command: string): Promise<string> {
  const before = structuredClone(mock.tasks);
  const { status, stdout, stderr } = await team.run(command);
  expect(status, stdout + stderr).toBe(1);
  expect(mock.tasks).toEqual(before);
  return stderr;
}

describe("estates", () => {
  test("two teams' scripts of one name keep their own tasks and state, and --prune keeps to its own", async () => {
    const [red, blue] = [new Team(TWO, "--estate red"), new Team(undefined, "--estate blue")];
    await red.deploy();
    expect(await feed(mock, 30, { a: 95 })).toEqual(["load/a is CRITICAL"]);
    expect(await blue.deploy("--prune")).toContain("1 task changed (1 created), 0 up to date.");
    expect(await feed(mock, 60, { a: 95 })).toEqual(["load/a is CRITICAL"]);
    expect(await new Team({ "tick/disk.tick": threshold("disk") }).deploy("--prune")).not.toContain("delete");
    expect(names()).toEqual(["cpu_high", "mem_high", "cpu_high", "disk"]);

    rmSync(join(red.folder, "tick/mem_high.tick"));
    expect(await red.deploy("--prune")).toContain("1 task changed (1 deleted), 1 up to date.");
    expect(names()).toEqual(["cpu_high", "cpu_high", "disk"]);
  });

  test("a task of no estate joins one only when asked to, with its state", async () => {
    await new Team().deploy();
    expect(mock.tasks[0]?.description).toBe('Managed by tick2flux: ["cpu_high",""]');
    await feed(mock, 30, { a: 95 });
    const red = new Team(undefined, "--estate red");
    await red.convert();
    expect(await refused(red, "deploy flux")).toContain("--take-over");
    expect(await red.deploy("--take-over")).toContain("take over cpu_high (keeps its state)");
    expect(mock.tasks).toMatchObject([
      { status: "active", description: 'Managed by tick2flux for red: ["cpu_high",""]' },
    ]);
    expect(await feed(mock, 60, { a: 95 })).toEqual([]);
    expect(await feed(mock, 90, { a: 5 })).toEqual(["load/a is OK"]);
  });

  test("the couriers that a take-over leaves behind are pruned, but not those that another team still needs", async () => {
    await new Team(
      { "tick/a.tick": threshold("a"), "tick/b.tick": threshold("b", `.post('${HOOK}/b')`) },
      "--delivery couriers",
    ).deploy();
    const red = new Team({ "tick/a.tick": threshold("a") }, "--delivery couriers --estate red");
    const needed = /couriers: (.*)/.exec(mock.tasks.find(({ name }) => name === "b")!.flux)![1];
    expect(await red.deploy("--take-over --prune")).toContain("1 created, 1 taken over, 1 deleted");
    expect(names()).toEqual([`courier-${needed}`, "a", "b", expect.stringMatching(/^courier-red-/)]);
  });

  test("a folder holds one estate, which --estate can insist on", async () => {
    const team = new Team(TWO);
    await team.convert("--out flux --estate red");
    expect((await team.run("deploy flux --estate blue")).stderr).toContain(
      "converted for the estate red, and not for the estate blue",
    );
    await team.succeed("convert tick/mem_high.tick --out flux");
    expect(await team.run("deploy flux")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("for no estate"),
    });
    expect(mock.tasks).toEqual([]);
  });
});

test("a trial neither replaces nor prunes live tasks without --force, and status marks it", async () => {
  const team = new Team(TWO);
  await team.convert(TRIAL);
  await team.succeed("deploy trial");
  expect(await team.succeed("status trial")).toMatch(/^cpu_high .*TRIAL/m);
  expect(await team.deploy()).toContain("update cpu_high (was a trial)");
  expect(await team.succeed("status flux")).not.toContain("TRIAL");

  rmSync(join(team.folder, "trial/mem_high.flux"));
  const complaint = await refused(team, "deploy trial --prune");
  expect(complaint).toContain("cpu_high is live, and the trial's task would redirect its alerts.");
  expect(complaint).toContain("mem_high is live, and the trial would delete it.");
  await refused(team, "deploy trial --inactive");
  expect(await team.succeed("deploy trial --force")).toContain("update cpu_high (trial)");
});

describe("changes made on the server", () => {
  test("an edit is shown, and overwritten only with --force", async () => {
    const team = new Team();
    await team.deploy();
    mock.tasks[0]!.flux = mock.tasks[0]!.flux.replace("highest = 90.0", "highest = 70.0");
    expect(await refused(team, "deploy flux")).toContain("    -highest = 70.0\n    +highest = 90.0\n");
    expect(await team.succeed("status flux")).toContain("edited on the server");
    await team.succeed("deploy flux --force");
    expect(mock.tasks[0]?.flux).toContain("highest = 90.0");
  });

  test("an edit that was deployed from the file is not one", async () => {
    const team = new Team();
    await team.convert();
    for (const [from, to] of [
      ["90.0", "80.0"],
      ["80.0", "70.0"],
    ] as const) {
      team.edit("flux/cpu_high.flux", `highest = ${from}`, `highest = ${to}`);
      await team.succeed("deploy flux");
    }
    expect(mock.tasks[0]?.flux).toContain("highest = 70.0");
  });

  test("a task that was switched off there stays off without --force", async () => {
    const team = new Team();
    await team.deploy();
    mock.tasks[0]!.status = "inactive";
    expect(await refused(team, "deploy flux")).toContain(
      "was switched off on the server, and would be switched on",
    );
    expect(await team.run("status flux")).toMatchObject({ status: 1 });
    await team.succeed("deploy flux --inactive");
    await refused(team, "deploy flux");
    expect(await team.succeed("deploy flux --force")).toContain("activate cpu_high");
  });

  test("the roll-back and the way forward need no --force, and nothing stands in the roll-back's way", async () => {
    const team = new Team(TWO);
    await team.deploy();
    await team.succeed("deploy flux --inactive");
    await team.succeed("status flux");
    expect(await team.succeed("deploy flux")).toContain("2 activated");

    mock.tasks[0]!.flux += "// Ours.\n";
    mock.buckets.delete("telegraf/autogen");
    expect(await team.succeed("deploy flux --inactive")).toContain("It keeps that text");
    expect(mock.tasks).toMatchObject([
      { status: "inactive", flux: expect.stringContaining("// Ours.") },
      { status: "inactive" },
    ]);
  });
});

describe("a script under a new name", () => {
  const move = (team: Team, to: string) =>
    renameSync(join(team.folder, "tick/cpu.tick"), join(team.folder, to));

  async function withOpenAlert(): Promise<Team> {
    const team = new Team({
      "tick2flux.config.yaml": "version: 1",
      "tick/cpu.tick": threshold(),
      "tick/web/.keep": "",
    });
    await team.deploy();
    await feed(mock, 30, { a: 95 });
    return team;
  }

  test.each(["tick/load.tick", "tick/web/cpu.tick"])(
    "keeps its task and its open alert as %s",
    async (path) => {
      const team = await withOpenAlert();
      move(team, path);
      expect(await team.deploy()).toContain(
        `(was tick/cpu, is ${path.replace(".tick", "")}; keeps its state)`,
      );
      expect(mock.tasks).toMatchObject([{ id: "0000000000000001", status: "active" }]);
      expect(await feed(mock, 60, { a: 95 })).toEqual([]);
      expect(await team.succeed("status flux")).toContain("CRITICAL  load/a");
      expect(await feed(mock, 90, { a: 5 })).toEqual(["load/a is OK"]);
    },
  );

  test.each(["", "--estate red --delivery couriers"])(
    "keeps the secrets that are named after it %s",
    async (flags) => {
      const script = threshold(
        "cpu",
        ".post('http://127.0.0.1:9/hook').header('Authorization', 'Bearer abcd1234efgh')",
      );
      const team = new Team({ "tick/cpu.tick": script }, flags);
      const [key] = JSON.parse((await team.run(`convert tick --format json ${flags}`)).stdout).requires
        .secrets;
      mock.secrets[key] = "line\r\nMARKER";
      await team.deploy();
      move(team, "tick/load.tick");
      const output = await team.deploy();
      expect(output).toContain(`copy the secret ${key} to `);
      expect(output).not.toContain("MARKER");
      expect(mock.secrets[key.replace("cpu", "load")]).toBe("line\r\nMARKER");
    },
  );

  test("is not taken for one that reads something else, and deploy says what will happen", async () => {
    const team = await withOpenAlert();
    team.edit("tick/cpu.tick", "'cpu'", "'mem'");
    move(team, "tick/mem.tick");
    const output = await team.deploy();
    expect(output).toContain(
      "both tasks will page. To keep the task and its state, put `// tick2flux: key tick/cpu`",
    );
    expect(names()).toEqual(["cpu", "mem"]);
  });

  test("is pointed out while the folder still has the old task too", async () => {
    const team = await withOpenAlert();
    copyFileSync(join(team.folder, "tick/cpu.tick"), join(team.folder, "tick/load.tick"));
    expect(await team.deploy("--dry-run")).toContain("flux/load.flux is flux/cpu.flux under another name");
  });

  test("keeps running if its state cannot be copied", async () => {
    const team = await withOpenAlert();
    move(team, "tick/load.tick");
    await team.convert("--out flux --prune");
    mock.instead = ({ body }) => (body.includes("|> to(") ? refusal(403, "no") : undefined);
    expect(await team.run("deploy flux")).toMatchObject({ status: 2 });
    expect(mock.tasks).toMatchObject([
      { name: "cpu", status: "active", description: 'Managed by tick2flux: ["tick/cpu",""]' },
    ]);
  });
});

test("a changed credential is noticed and can be updated, and one that was not compared is called so", async () => {
  const conf =
    '[[slack]]\nenabled = true\ndefault = true\nurl = "http://127.0.0.1:9/MARKER-1"\nchannel = "#ops"';
  const team = new Team({ "tick/cpu.tick": threshold("cpu", ".slack()"), conf }, "--kapacitor-conf conf");
  expect(await team.deploy("--secrets-from conf")).toContain("store the secret kapacitor.slack.url");
  expect(await team.deploy("--secrets-from conf")).not.toContain("secret");
  team.edit("conf", "MARKER-1", "MARKER-2");
  const outputs = [await team.deploy(), await team.deploy("--secrets-from conf")];
  expect(outputs[0]).toContain("1 secret exists, and cannot be compared without --secrets-from");
  expect(outputs[1]).toContain("differ from conf, and stay as they are: kapacitor.slack.url");
  expect(mock.secrets["kapacitor.slack.url"]).toContain("MARKER-1");
  outputs.push(await team.deploy("--secrets-from conf --update-secrets --format json"));
  expect(mock.secrets["kapacitor.slack.url"]).toContain("MARKER-2");
  expect(outputs.join()).not.toContain("MARKER");
});

test("--dry-run has a line for each task, diffs on request without the helpers, and JSON", async () => {
  const team = new Team(TWO);
  await team.convert();
  expect((await team.run("deploy flux --dry-run")).stdout).toBe("create cpu_high\ncreate mem_high\n");
  expect((await team.run("deploy flux --dry-run --diff")).stdout).not.toContain("// ---- Helpers");
  expect(mock.tasks).toEqual([]);
  await team.deploy();
  team.edit("tick/cpu_high.tick", "90.0", "85.0");
  const output = await team.deploy("--dry-run --diff");
  expect(output.match(/^[+-](?![+-]).*/gm)).toEqual(["-highest = 90.0", "+highest = 85.0"]);
  expect(output).toContain("1 task would change (1 to update), 1 up to date.");
  expect(JSON.parse((await team.run("deploy flux --dry-run --format json")).stdout)).toMatchObject({
    applied: false,
    tasks: [{ name: "cpu_high", action: "update" }, { action: "keep" }],
    totals: { update: 1, keep: 1, delete: 0 },
  });
  expect(mock.tasks[0]?.flux).toContain("highest = 90.0");
});

test.each([1, 2, 3, 4])(
  "staging that is cut off at change %i is finished by the next deploy",
  async (last) => {
    const team = new Team();
    await team.convert();
    let changes = 0;
    mock.instead = ({ method, path }) =>
      method !== "GET" && path.includes("/tasks") && ++changes === last ? refusal(502, "gone") : undefined;
    await team.run("deploy flux --inactive");
    expect(await feed(mock, 30, { a: 95 })).toEqual([]);
    mock.instead = () => undefined;
    await team.succeed("deploy flux");
    expect(await feed(mock, 60, { a: 95 })).toEqual(["load/a is CRITICAL"]);
  },
);

test("--template and --prune know couriers, and leave the relay's files out", async () => {
  const team = new Team(
    { "tick/cpu.tick": threshold("cpu", `.post('${HOOK}').log('/var/log/alerts')`) },
    "--estate red --delivery couriers --relay",
  );
  await team.convert("--out flux --template tasks.yaml");
  await team.succeed("deploy flux");
  expect(names()).toEqual([expect.stringMatching(/^courier-red-post-/), "cpu"]);
  const exported = parseAllDocuments(readFileSync(join(team.folder, "tasks.yaml"), "utf8"));
  expect(exported.map((each) => each.toJS().spec.name).sort()).toEqual(names());
  team.edit("tick/cpu.tick", `.post('${HOOK}')`, "");
  expect(await team.deploy("--prune")).toContain("1 updated, 1 deleted");
  expect(names()).toEqual(["cpu"]);
});
