/** `survey` against a real InfluxDB. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { readSurvey } from "../src/estate/survey-file.ts";
import { folderWith, runIn } from "../test/cli/command-line.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import type { Organization } from "./support/organization.ts";

const SECOND = 1_000_000_000n;
const ago = (seconds: number): bigint => (BigInt(Math.floor(Date.now() / 1000)) - BigInt(seconds)) * SECOND;

let influxd: Influxd;

beforeAll(async () => void (influxd = await startInfluxd()));
afterAll(() => influxd.stop());

/** With a token that can change nothing. */
async function organization(...buckets: string[]): Promise<Organization> {
  const org = await influxd.newOrganization();
  for (const name of buckets) await org.api("POST", "/api/v2/buckets", { orgID: org.id, name });
  vi.stubEnv("INFLUX_HOST", org.url);
  vi.stubEnv("INFLUX_ORG", org.name);
  vi.stubEnv("INFLUX_TOKEN", await org.newToken(["read:orgs", "read:buckets"]));
  return org;
}

async function map(org: Organization, bucket: string, policy: string): Promise<void> {
  const mapping = { database: "telegraf", retention_policy: policy, default: true };
  await org.api("POST", "/api/v2/dbrps", {
    orgID: org.id,
    bucketID: (await org.buckets()).get(bucket),
    ...mapping,
  });
}

const alertOn = (measurement: string, field: string): string =>
  `dbrp "telegraf"."autogen"\nstream|from().measurement('${measurement}')|alert().crit(lambda: "${field}" > 90).topic('all')\n`;

async function survey(folder: string, ...flags: string[]) {
  const run = await runIn(folder, "survey", ".", "--out", "survey.yaml", ...flags);
  expect(run.status, run.stderr).not.toBe(2);
  return { ...run, survey: readSurvey(readFileSync(join(folder, "survey.yaml"), "utf8")) };
}

test("records names, types, series and default policies, and says what has no data", async () => {
  const org = await organization("telegraf/autogen", "long");
  await map(org, "telegraf/autogen", "autogen");
  await map(org, "long", "year");
  const hosts = Array.from({ length: 300 }, (_, host) =>
    [30, 20, 10].map((age) => `cpu,host=h${host},on=x used=1,cores=4i,big=1u,up=true,os="linux" ${ago(age)}`),
  );
  const old = ago(30 * 86_400);
  await org.write(
    "telegraf/autogen",
    [`cpu,host=gone,rack=1 cores=4.5,stale=1 ${old}`, `mem used=1 ${old}`].join("\n"),
  );
  await org.write(
    "telegraf/autogen",
    [...hosts.flat(), `odd\\ "one",a=b a=1 ${ago(5)}`, `other x=1 ${ago(5)}`].join("\n"),
  );
  const folder = folderWith({
    "cpu.tick": alertOn("cpu", "usde"),
    "mem.tick": alertOn("mem", "used"),
    "odd.tick": `dbrp "telegraf"."autogen"
      batch|query('SELECT mean("a") FROM "telegraf"."autogen"./^odd/').period(1m).every(1m).align()
        |influxDBOut().database('telegraf').measurement('means')`,
  });
  const { status, stderr, survey: found } = await survey(folder, "--watch", "0s");
  expect(status, stderr).toBe(0);
  expect(found.defaultPolicies).toEqual(new Map([["telegraf", "year"]]));
  expect(found.buckets).toEqual(new Map([["telegraf/year", "long"]]));
  const types = { big: ["uint"], cores: ["float", "int"], os: ["string"], up: ["bool"], used: ["float"] };
  expect(Object.fromEntries(found.measurements.get("telegraf/autogen")!)).toEqual({
    cpu: {
      tags: ["host", "on"],
      fields: new Map(Object.entries(types)),
      series: 300,
      interval: 10n * SECOND,
    },
    mem: { tags: [], fields: new Map() },
    'odd "one"': { tags: ["a"], fields: new Map([["a", ["float"]]]), series: 1 },
  });
  expect(stderr).toMatch(/no field or tag "usde" of cpu.*cpu\.tick/);
  expect(stderr).toMatch(/no data of mem.*mem\.tick/);

  const { stdout } = await runIn(
    folder,
    "convert",
    "odd.tick",
    "--survey",
    "survey.yaml",
    "--format",
    "json",
  );
  expect(JSON.parse(stdout).requires.buckets).toEqual(["long", "telegraf/autogen"]);
});

test("finds a bucket that is named after its database alone, and says when there is none", async () => {
  const org = await organization("telegraf");
  await org.write("telegraf", `cpu used=1 ${ago(5)}`);
  const folder = folderWith({
    "a.tick": alertOn("cpu", "used"),
    "b.tick": alertOn("cpu", "used").replace("telegraf", "absent"),
  });
  const { stderr, survey: found } = await survey(folder, "--watch", "0s");
  expect(found.buckets).toEqual(new Map([["telegraf/autogen", "telegraf"]]));
  expect(found.measurements.get("telegraf/autogen")?.get("cpu")?.series).toBe(1);
  expect(stderr).toContain("no bucket absent/autogen");
});

test("watches how late points arrive, and convert waits for them", async () => {
  const org = await organization("telegraf/autogen");
  const write = () => org.write("telegraf/autogen", `cpu used=1 ${ago(0)}\nmem used=1 ${ago(40)}`);
  await write();
  const agent = setInterval(write, 1000);
  onTestFinished(() => clearInterval(agent));
  const folder = folderWith({ "cpu.tick": alertOn("cpu", "used"), "mem.tick": alertOn("mem", "used") });
  const { survey: found } = await survey(folder, "--watch", "4s");
  const delayOf = (name: string) =>
    Number(found.measurements.get("telegraf/autogen")!.get(name)!.delay! / SECOND);
  expect(delayOf("cpu")).toBeLessThan(10);
  expect(delayOf("mem")).toBeGreaterThanOrEqual(40);
  expect(delayOf("mem")).toBeLessThan(50);
  const { stdout, stderr } = await runIn(folder, "convert", "mem.tick", "--survey", "survey.yaml");
  expect(stderr).toMatch(/offset-chosen.*points of mem arrive up to 4\ds late/);
  expect(stdout).toMatch(/option task = .*offset: (5\ds|1m)/);
});

test("--check fails when a type or the default policy has changed, and writes nothing", async () => {
  const org = await organization("telegraf/autogen", "long");
  await map(org, "telegraf/autogen", "autogen");
  await org.write("telegraf/autogen", `cpu used=1 ${ago(5)}`);
  const folder = folderWith({ "cpu.tick": alertOn("cpu", "used") });
  const before = await survey(folder, "--watch", "0s");
  await org.write("telegraf/autogen", `cpu,host=a used=1,new=1 ${ago(4)}`);
  expect(await survey(folder, "--check")).toMatchObject({ status: 0, stdout: "" });

  // A field has one type in a shard.
  await org.write("telegraf/autogen", `cpu used=1i ${ago(-30 * 86_400)}`);
  await map(org, "long", "year");
  const { status, stdout, survey: after } = await survey(folder, "--check");
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /policy of telegraf is year, and the file says autogen[^]*"used" was a field of type float, and is now/,
  );
  expect(after).toEqual(before.survey);
});
