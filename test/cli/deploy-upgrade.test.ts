/** version-0.1/cpu_high.flux is as tick2flux 0.1 wrote it. It must never be converted again. */
import { readFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { MockInfluxdb } from "./mock-influxdb.ts";
import { at, feed, Team } from "./team.ts";

const [SCRIPT = "", TASK = ""] = ["tick", "flux"].map((kind) =>
  readFileSync(new URL(`version-0.1/cpu_high.${kind}`, import.meta.url), "utf8"),
);
const FILES = { "tick/cpu_high.tick": SCRIPT, "old/cpu_high.flux": TASK };

let mock: MockInfluxdb;
beforeEach(async () => {
  mock = await MockInfluxdb.start();
  mock.secrets[/^\/\/ secrets: (.*)/m.exec(TASK)![1]!] = "Bearer typed-once";
});

test.each([
  ["", ""],
  ["--estate red --delivery couriers", "--take-over"],
])(
  "a task of version 0.1 is replaced with no event lost or repeated, and no secret typed again %s",
  async (converting, deploying) => {
    const team = new Team(FILES, converting);
    await team.succeed("deploy old");
    expect(await team.succeed("deploy old")).toContain("0 tasks changed");
    expect(await feed(mock, 30, { a: 95, b: 95 })).toHaveLength(2);
    expect(await team.succeed("status old")).toContain("CRITICAL  load/a");

    mock.write(`cpu,host=b used=5 ${at(35)}`);
    mock.now = at(40);
    expect(await team.deploy(deploying)).toMatch(/copy the secret cpu_high\.alert2\.\S+ to script:/);
    expect(mock.tasks[0]?.flux).not.toBe(TASK);
    mock.write(`cpu,host=a used=95 ${at(50)}`);
    const requests = [...(await mock.runAt(60)), ...(await mock.runAt(90))].flatMap((run) => run.requests);
    expect(requests.map(({ body }) => JSON.parse(body).message)).toEqual(["load/b is OK"]);
    expect(requests[0]?.headers).toMatchObject({ Authorization: "Bearer typed-once" });
  },
);

test("a trial of version 0.1 does not replace a live task", async () => {
  const team = new Team({
    ...FILES,
    "trial/cpu_high.flux": TASK.replace(/_endpoint: "post-/, '_endpoint: "redirect-'),
  });
  await team.succeed("deploy old");
  expect(await team.run("deploy trial")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("is live"),
  });
});

const HOURLY =
  "\nstream|from().measurement('cpu')|window().period(1h).every(1h)|mean('used')|influxDBOut().database('telegraf')\n";

test.each([
  ["version 0.1's", "old", "", ""],
  ["version 0.1's, in no estate", "old", "--estate red", "--take-over"],
  ["the former one", "flux", "", ""],
])(
  "when a script comes to give two tasks, they take over from %s, which goes",
  async (_, first, converting, deploying) => {
    const team = new Team(FILES);
    await team.convert();
    await team.succeed(`deploy ${first}`);
    expect(await feed(mock, 30, { a: 95, b: 95 })).toHaveLength(2);
    mock.write(`cpu,host=b used=5 ${at(35)}`);
    mock.now = at(40);

    team.edit("tick/cpu_high.tick", "in-the-script')\n", `in-the-script')\n${HOURLY}`);
    await team.convert(`--out flux ${converting}`);
    if (deploying) expect(await team.run("deploy flux")).toMatchObject({ status: 1 });
    expect(await team.succeed(`deploy flux ${deploying}`)).toContain("(2 created, 1 deleted)");
    expect(mock.tasks.map(({ name }) => name)).not.toContain("cpu_high");
    expect([...(await feed(mock, 60, { a: 95 })), ...(await feed(mock, 90, {}))]).toEqual(["load/b is OK"]);
  },
);
