/** Couriers as files, the names that are stored, and what version 0.1 left behind. */
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { readHeader } from "../../src/convert/header.ts";
import { MockInfluxdb } from "../cli/mock-influxdb.ts";
import { at, HOOK, Team, threshold } from "../cli/team.ts";
import { convertEstate } from "../handlers/estate.ts";

vi.setConfig({ testTimeout: 60_000 });

const couriersOf = ({ folder }: Team): string[] =>
  readdirSync(join(folder, "flux/couriers")).map((name) => name.split("-")[0]!);
const twoScripts = () =>
  new Team(
    {
      "tick/cpu.tick": threshold("cpu", ".slack()"),
      "tick/mem.tick": threshold("mem", `.slack().channel('#mem').post('${HOOK}')`),
    },
    "--delivery couriers",
  );

test("an endpoint has one courier, which converting one script leaves alone", async () => {
  const team = twoScripts();
  await team.convert("--out flux --template all.yaml");
  expect(couriersOf(team)).toEqual(["post", "slack"]);
  expect(readFileSync(join(team.folder, "all.yaml"), "utf8").match(/kind: Task/g)).toHaveLength(4);
  expect(await team.succeed("convert tick/cpu.tick --delivery couriers --out flux --prune")).toContain(
    "Wrote 0 tasks",
  );
  expect(couriersOf(team)).toEqual(["post", "slack"]);
  await team.succeed("check tick --delivery couriers --out flux");
});

test("a courier that no task needs is an orphan, and stays until it is pruned", async () => {
  const team = twoScripts();
  await team.convert();
  rmSync(join(team.folder, "tick/mem.tick"));
  expect(await team.convert()).toMatch(/post-\w+\.flux is orphaned: no task stores requests/);
  expect(couriersOf(team)).toEqual(["post", "slack"]);
  await team.convert("--out flux --prune");
  expect(couriersOf(team)).toEqual(["slack"]);
});

test("verify runs the couriers on disk, and notices one that is missing", async () => {
  const team = new Team(undefined, "--delivery couriers");
  await team.convert();
  const verify = "verify tick --delivery couriers --tasks flux";
  await team.succeed(verify);
  rmSync(join(team.folder, "flux/couriers"), { recursive: true });
  expect((await team.run(verify)).status).toBe(1);
});

const pagers = (above: string) => `var points = stream|from().measurement('cpu')${above}
points|alert().crit(lambda: "used" > 90).pagerDuty2().routingKey('team-a')
points|alert().crit(lambda: "used" > 95).pagerDuty2().routingKey('team-b')`;

test("secrets and endpoints keep their names when a node is added above them", async () => {
  const headerWith = async (above: string) => {
    const { tasks, report } = await convertEstate({ "a.tick": pagers(above) }, "--delivery", "couriers");
    return {
      ...report,
      former: Object.assign({}, ...tasks.map((flux) => readHeader(flux)?.formerSecrets)) as unknown,
    };
  };
  const [before, after] = [await headerWith(""), await headerWith('|where(lambda: "used" > 0)')];
  expect([after.requires, after.couriers]).toEqual([before.requires, before.couriers]);
  expect(before.former).toEqual({
    "script:a.alert1.pagerDuty2.routing-key": "a.alert2.pagerDuty2.routing-key",
    "script:a.alert2.pagerDuty2.routing-key": "a.alert3.pagerDuty2.routing-key",
  });
});

test("an endpoint keeps its name when a timeout changes", async () => {
  const couriersWith = async (timeout: string, config: string) => {
    const files = {
      "a.tick": threshold("cpu", `.post('${HOOK}')${timeout}`),
      "tick2flux.config.yaml": config,
    };
    return (await convertEstate(files, "--delivery", "couriers")).report.couriers;
  };
  expect(await couriersWith(".timeout(3s)", "requestTimeout: 1s")).toEqual(
    await couriersWith("", "version: 1"),
  );
});

test.each(["inline", "couriers"])(
  "%s: requests that version 0.1 left waiting are sent, and no others",
  async (delivery) => {
    const mock = await MockInfluxdb.start();
    const team = new Team(
      { "tick/cpu_high.tick": threshold("cpu", `.post('${HOOK}').post('${HOOK}/other')`) },
      `--delivery ${delivery}`,
    );
    const former = (second: number, stage: number) =>
      `tick2flux_outbox_v1,_script=cpu_high,_node=alert2,_endpoint=post-0badf00d stage=${stage}i,_url="",_body="left ${second}",_handler="alert2.post-2",` +
      `_check_id="cpu_high/alert1",_id="load/a",_level="crit",_message="m",_status_timestamp=${at(second)}i ${at(second)}`;
    mock.write([former(-30, 2), former(-20, 0), former(-10, 0)].join("\n"), "_monitoring");
    // A task of version 0.1 is known by the outbox that it names.
    await team.convert();
    team.edit("flux/cpu_high.flux", "option task", "// tick2flux_outbox_v1\noption task");
    await team.succeed("deploy flux");
    await team.convert("--out flux --force");
    await team.succeed("deploy flux");
    const runs = [...(await mock.runAt(30)), ...(await mock.runAt(60))];
    expect(runs.flatMap(({ requests }) => requests).map(({ url, body }) => `${url} ${body}`)).toEqual([
      `${HOOK}/other left -20`,
      `${HOOK}/other left -10`,
    ]);
  },
);
