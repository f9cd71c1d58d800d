/** The relay among the other commands. */
import { execFile, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { BIN, folderWith, runIn } from "../cli/command-line.ts";
import { refusal } from "../cli/mock-influxdb.ts";
import { convertEstate } from "../handlers/estate.ts";
import { DATA, startReceivers } from "./cases.ts";
import { relayEstate } from "./estate.ts";
import { mockedInflux } from "./mocked.ts";
import { closedPort } from "./receivers.ts";

const alertWith = (handlers: string): string =>
  `dbrp "telegraf"."autogen"\nstream|from().measurement('cpu').groupBy('host')|alert().crit(lambda: "used" > 90).stateChangesOnly()${handlers}`;

const run = (folder: string, words: string) => runIn(folder, ...words.split(" "));

async function remarksOn(handlers: string, settings: string, conf?: string) {
  const files = { "cpu.tick": alertWith(handlers), "tick2flux.config.yaml": settings };
  const { report } = await convertEstate(conf ? { ...files, "kapacitor.conf": conf } : files);
  return report.scripts[0]?.diagnostics.filter(({ code }) => code.startsWith("handler-"));
}

const KERBEROS = '[[kafka]]\nenabled = true\nid = "k"\nsasl-mechanism = "GSSAPI"';
const PRIVATE_SLACK = '[slack]\nenabled = true\nssl-ca = "/etc/ca.pem"';

test.each([
  [".log('/a')", "relay: false", "", "handler-lost", /relay would keep it/],
  [".slack()", "relay: false", PRIVATE_SLACK, "handler-differs", /--relay/],
  [".log('a')", "relay: true", "", "handler-differs", /not absolute/],
  [".log('/a')", "relay: true\nwebhooks: {log: 'https://example.com'}", "", "handler-replaced", /webhook/],
  [".kafka().cluster('k').kafkaTopic('t')", "relay: true", KERBEROS, "handler-lost", /PLAIN or SCRAM/],
  [
    `.post('http://{{ .ID }}.example.com/')`,
    "relayHttp: true",
    "",
    "handler-differs",
    /host depends on the event/,
  ],
])("%s with %j is remarked on", async (handlers, settings, conf, code, words) => {
  const remarks = await remarksOn(handlers, settings, conf);
  expect(remarks).toMatchObject([{ code }]);
  expect(JSON.stringify(remarks)).toMatch(words);
});

test("audit counts the scripts that need it, and init turns it on for them", async () => {
  const folder = folderWith({ "a.tick": alertWith(".log('/a')"), "b.tick": alertWith(".slack()") });
  expect((await run(folder, "audit .")).stdout).toMatch(/1 script needs `tick2flux relay`/);
  await run(folder, "init b.tick --config without.yaml");
  await run(folder, "init");
  const isOn = (name: string) => /^relay: true$/m.test(readFileSync(join(folder, name), "utf8"));
  expect(["without.yaml", "tick2flux.config.yaml"].map(isOn)).toEqual([false, true]);
});

test("a destination's file is checked, verified with, spared and pruned as a task is", async () => {
  const folder = folderWith({ "a.tick": alertWith(".log('/a')"), "b.tick": alertWith(".log('/b')") });
  const files = () => readdirSync(join(folder, "flux/relay"));
  expect((await run(folder, "convert . --relay --out flux")).stderr).toContain(
    "2 tasks and 2 relay destinations",
  );
  expect((await run(folder, "verify a.tick --relay --tasks flux")).status).toBe(0);
  await run(folder, "convert a.tick --relay --out flux --prune");
  expect(files()).toHaveLength(2);
  rmSync(join(folder, "b.tick"));
  await run(folder, "convert . --relay --out flux --prune");
  expect((await run(folder, "check . --relay --out flux")).status).toBe(0);
  expect(files()).toHaveLength(1);
  rmSync(join(folder, "flux/relay", files()[0]!));
  expect((await run(folder, "check . --relay --out flux")).status).toBe(1);
});

test("--test says what failed, and a credential in an argument is neither stored nor shown", async () => {
  const [scratch, port] = [folderWith(), await closedPort()];
  const command = ".exec('/bin/sh', '-c', 'echo $1; exit 3', '--token', 'tok3n-of-ours')";
  const folder = folderWith({
    "cpu.tick": alertWith(`.log('${scratch}/log').tcp('127.0.0.1:${port}')${command}`),
  });
  await run(folder, "convert . --relay --out flux");
  const variable = "TICK2FLUX_SCRIPT_CPU_ALERT1_EXEC_ARGS_4";
  const { status, stdout } = await run(folder, "relay flux --test");
  expect(status).toBe(1);
  expect(stdout.split("\n")).toEqual([
    `FAILED  exec /bin/sh: the secret script:cpu.alert1.exec.args-4 is not known: set ${variable}`,
    `ok      log ${scratch}/log`,
    `FAILED  tcp 127.0.0.1:${port}: connection refused`,
    "",
  ]);
  expect(JSON.parse(readFileSync(join(scratch, "log"), "utf8"))).toMatchObject({ id: "tick2flux-test" });
  expect(spawnSync("grep", ["-r", "tok3n", "flux"], { cwd: folder }).status).toBe(1);
  vi.stubEnv(variable, "tok3n-of-ours");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await run(folder, "relay flux --test")).stdout).toContain("exit status 3: ***\n");
});

test("a damaged file costs only its own destination", async () => {
  const file = join(folderWith(), "log");
  const estate = await relayEstate(await mockedInflux(), { "cpu.tick": alertWith(`.log('${file}')`) });
  writeFileSync(join(estate.folder, "flux/relay/bad.jsonc"), '{"version": 2}');
  await estate.store(DATA);
  const { status, stdout } = await run(estate.folder, "relay flux --once");
  expect([status, existsSync(file)]).toEqual([2, true]);
  expect(stdout).toContain("bad.jsonc is not a destination of the relay: version: a later version");
});

test("a receipt that InfluxDB will never take holds up nothing, and a refused token ends the relay", async () => {
  const [file, influx] = [join(folderWith(), "log"), await mockedInflux()];
  const estate = await relayEstate(influx, { "cpu.tick": alertWith(`.log('${file}')`) });
  await estate.store(DATA);
  const tick = influx.mock.instead;
  influx.mock.instead = (request) =>
    request.body.includes('outcome="sent"') ? refusal(422, "points beyond retention policy") : tick(request);
  const { stdout } = await run(estate.folder, "relay flux --once");
  expect(stdout).toMatch(/sent CRITICAL .*\n.*beyond retention.*\n.*sent OK/);
  vi.stubEnv("INFLUX_TOKEN", "wrong");
  expect(await run(estate.folder, "relay flux")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("401"),
  });
});

test("status says that no relay runs, and then that one does", async () => {
  const file = join(folderWith(), "log");
  const estate = await relayEstate(await mockedInflux(), { "cpu.tick": alertWith(`.log('${file}')`) });
  await run(estate.folder, "deploy flux");
  expect((await run(estate.folder, "status flux")).stdout).toContain(
    `No relay is running. Events for log ${file} wait`,
  );
  await estate.store(DATA);
  await estate.start().says(" sent OK ");
  expect((await run(estate.folder, "status flux")).stdout).toContain("The relay is running on");
});

test("only the relay loads its libraries", async () => {
  const receivers = await startReceivers(folderWith());
  onTestFinished(async () => void (await receivers.stop()));
  const cwd = folderWith({
    "cpu.tick": alertWith(".email().mqtt('t').snmpTrap('1.1')"),
    "kapacitor.conf": receivers.conf,
    "loaded.cjs": 'process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")))',
  });
  async function loadedBy(words: string): Promise<string[]> {
    const args = ["-r", "./loaded.cjs", BIN, ...words.split(" "), "--kapacitor-conf", "kapacitor.conf"];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd });
    return ["mqtt", "net-snmp", "nodemailer"].filter((name) => stdout.includes(`node_modules/${name}/`));
  }
  expect(await loadedBy("convert . --relay --out flux")).toEqual([]);
  expect(await loadedBy("relay flux --test")).toHaveLength(3);
  expect(receivers.arrived()).toHaveLength(3);
});
