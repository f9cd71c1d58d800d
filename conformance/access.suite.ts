/** `deploy`, `status` and `pull` with what people have: narrow tokens, a proxy, a rate limit, and a Kapacitor with sign-in. */
import { execFileSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { type AddressInfo, connect, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { formatTime } from "../src/runtime/index.ts";
import { folderWith } from "../test/cli/command-line.ts";
import { at, Team, threshold } from "../test/cli/team.ts";
import { deployInto } from "./support/deployer.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import type { Organization } from "./support/organization.ts";
import { startReceiver } from "./support/receiver.ts";

let influxd: Influxd;
let org: Organization;

beforeAll(async () => void (influxd = await startInfluxd()));
afterAll(() => influxd.stop());
beforeEach(async () => {
  vi.unstubAllEnvs();
  org = await influxd.newOrganization();
  await org.createBuckets(["telegraf/autogen"]);
  await deployInto(org);
});

const useToken = async (permissions: string) =>
  vi.stubEnv("INFLUX_TOKEN", await org.newToken(permissions.split(" ")));
const quiet = () => new Team({ "tick/cpu.tick": threshold("cpu", "") });

async function portOf(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

function joinTo(client: Socket, port: number): void {
  const upstream = connect(port, "127.0.0.1").on("error", () => client.destroy());
  client
    .on("error", () => upstream.destroy())
    .pipe(upstream)
    .pipe(client);
}

test("the tokens of docs/deploy.md are enough, and a narrower one is told what it lacks", async () => {
  const team = quiet();
  await team.convert();
  await useToken("read:orgs read:buckets read:tasks");
  expect((await team.run("deploy flux")).stderr).toContain("may write tasks");
  await useToken("read:orgs read:buckets read:tasks write:tasks");
  await team.succeed("deploy flux");
  await useToken("read:orgs read:buckets read:tasks");
  await team.succeed("status flux");

  await useToken("read:buckets read:tasks write:tasks");
  expect(await team.run("status flux")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("organization"),
  });
  await useToken("read:orgs read:buckets write:tasks");
  expect(await team.run("deploy flux")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("read tasks"),
  });
  await useToken("read:orgs read:tasks write:tasks");
  expect((await team.run("deploy flux")).stderr).toContain("read buckets");
  expect((await org.api<{ tasks: object[] }>("GET", `/api/v2/tasks?orgID=${org.id}`)).tasks).toHaveLength(1);
});

test("a saved config and HTTPS_PROXY lead to a server with a private certificate", async () => {
  const folder = folderWith();
  const subject = "-subj /CN=influx.invalid -addext subjectAltName=DNS:influx.invalid";
  execFileSync("openssl", `req -x509 -newkey rsa:2048 -nodes -keyout key -out cert ${subject}`.split(" "), {
    cwd: folder,
    stdio: "ignore",
  });
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(folder, name)));
  const front = await portOf(
    createTlsServer({ key, cert }, (client) => joinTo(client, Number(new URL(org.url).port))),
  );
  const tunnels = new Set<string | undefined>();
  const proxy = createServer().on("connect", ({ url }, client: Socket) => {
    tunnels.add(url);
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    joinTo(client, front);
  });
  writeFileSync(
    join(folder, "configs"),
    `[prod]\nurl = "https://influx.invalid"\ntoken = "${process.env.INFLUX_TOKEN}"\norg = "${org.name}"\nactive = true\n`,
  );
  for (const name of ["INFLUX_HOST", "INFLUX_ORG", "INFLUX_TOKEN", "NO_PROXY", "no_proxy"])
    vi.stubEnv(name, "");
  vi.stubEnv("INFLUX_CONFIGS_PATH", join(folder, "configs"));
  vi.stubEnv("HTTPS_PROXY", `http://127.0.0.1:${await portOf(proxy)}`);

  const team = quiet();
  await team.convert();
  expect((await team.run("deploy flux")).stderr).toContain("--ca-cert");
  expect(await team.deploy(`--ca-cert ${join(folder, "cert")}`)).toMatch(
    /Next: tick2flux status flux --ca-cert/,
  );
  expect([...tunnels]).toEqual(["influx.invalid:443"]);
});

test("pull and --adopt sign in to Kapacitor, with a password or a token, and wait out a 429", async () => {
  const kapacitor = await startKapacitord("[auth]\nenabled = true\nbcrypt-cost = 4");
  onTestFinished(kapacitor.stop);
  await kapacitor.api("POST", "/users", { name: "boss", password: "hush", type: "admin" });
  await kapacitor.api("POST", "/users", {
    name: "reader",
    password: "hush",
    type: "normal",
    permissions: ["api", "config_api"],
  });
  await kapacitor.api("POST", "/users", {
    name: "writer",
    password: "hush",
    type: "normal",
    permissions: ["write_points"],
  });
  await kapacitor.define("cpu", threshold("cpu", ".topic('ops')"));
  await kapacitor.reconfigure(
    '[auth]\nenabled = true\nbcrypt-cost = 4\n[http]\nauth-enabled = true\nshared-secret = "shared"',
  );

  const team = new Team({});
  const pull = `pull ${kapacitor.url} --out tick`;
  expect((await team.run(pull)).stderr).toContain("asks for credentials");
  vi.stubEnv("KAPACITOR_PASSWORD", "wrong");
  expect((await team.run(`${pull} --username boss`)).stderr).toContain("refuses these credentials");
  vi.stubEnv("KAPACITOR_PASSWORD", "hush");
  expect((await team.run(`${pull} --username writer`)).stderr).toContain("does not let this user read");
  expect(await team.succeed(`${pull} --username reader`)).toContain("Pulled 1 task");

  const claims = [
    { alg: "HS256", typ: "JWT" },
    { username: "boss", exp: Math.ceil(Date.now() / 1000) + 600 },
  ];
  const signed = claims.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  vi.stubEnv(
    "KAPACITOR_TOKEN",
    `${signed}.${createHmac("sha256", "shared").update(signed).digest("base64url")}`,
  );
  let requests = 0;
  const limiter = await startReceiver(async ({ method, path, headers, body }) => {
    if (++requests % 2) return { status: 429, headers: { "Retry-After": "0" } };
    const answer = await fetch(kapacitor.url + path, {
      method,
      body: body || undefined,
      headers: { Authorization: headers.authorization ?? "" },
    });
    return { status: answer.status, body: await answer.text() };
  });
  onTestFinished(limiter.stop);
  expect(await team.succeed(`pull ${limiter.url} --out tick`)).toContain("is busy");
  expect(await team.deploy(`--adopt ${limiter.url} --disable-kapacitor`)).toContain(
    "disable cpu in Kapacitor",
  );
  expect(await team.succeed(pull)).toContain("1 task (1 disabled)");
});

test("the server gives deploy a secret to compare, and copies a renamed script's state", async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const conf = `[[slack]]\nenabled = true\ndefault = true\nurl = "${receiver.url}/old"\nchannel = "#ops"`;
  const team = new Team(
    { "tick/cpu.tick": threshold("cpu", ".slack()"), conf },
    "--kapacitor-conf conf --estate red --every 2s --offset 1s",
  );
  await team.deploy("--secrets-from conf");
  team.edit("conf", "/old", "/new");
  expect(await team.deploy("--secrets-from conf")).toContain("differ from conf");
  await team.deploy("--secrets-from conf --update-secrets");
  const told = () =>
    receiver.requests.map(({ path, body }) => `${path} ${JSON.parse(body).attachments[0].text}`);
  await org.write("telegraf/autogen", "cpu,host=a used=95\ncpu,host=b used=95");
  await expect.poll(() => told().length, { timeout: 60_000 }).toBe(2);

  renameSync(join(team.folder, "tick/cpu.tick"), join(team.folder, "tick/load.tick"));
  expect(await team.deploy()).toContain("rename load");
  await org.write("telegraf/autogen", "cpu,host=a used=95\ncpu,host=b used=5");
  // A task that has missed a run first gives the agents a minute.
  await expect.poll(() => told().slice(2), { timeout: 150_000 }).toEqual(["/new load/b is OK"]);
  expect(JSON.parse((await team.run("status flux --format json")).stdout).open).toMatchObject([
    { id: "load/a", script: "load" },
  ]);
  await team.succeed("deploy flux --inactive");
});

test("state that a task stores and state that deploy stores for it are one series", async () => {
  const team = quiet();
  await team.convert();
  const state =
    'from(bucket: "_monitoring") |> range(start: 0) |> filter(fn: (r) => r._node == "alert1") |> last()';
  await org.write("_monitoring", `tick2flux_state_v1,_node=alert1,_script=cpu,host=a string="3,5" ${at(0)}`);
  await org.write("telegraf/autogen", `cpu,host=a used=5 ${at(20)}`);
  await org.query(readFileSync(join(team.folder, "flux/cpu.flux"), "utf8"), formatTime(at(30)));
  expect(await org.query(state)).toMatchObject([{ _value: "" }]);
});
