import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Server } from "../../cli/deploy/server.ts";
import { proxyFor } from "../../cli/proxy.ts";
import { startReceiver } from "../../conformance/support/receiver.ts";
import { folderWith, runIn } from "./command-line.ts";
import { MockInfluxdb, refusal, START, TOKEN } from "./mock-influxdb.ts";

const connect = (config?: string) => Server.connect({ rejectUnauthorized: true }, config);

function saveConfigs(text: string): void {
  vi.stubEnv("INFLUX_CONFIGS_PATH", join(folderWith({ configs: text }), "configs"));
  for (const name of ["INFLUX_HOST", "INFLUX_ORG", "INFLUX_TOKEN"]) vi.stubEnv(name, "");
}

function useProxy(url: string, exempt = ""): void {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ["HTTP_PROXY", "HTTPS_PROXY"]) vi.stubEnv(name, url);
  for (const name of ["NO_PROXY", "no_proxy"]) vi.stubEnv(name, exempt);
}

test("takes the influx CLI's active config, or the one that is named", async () => {
  const [other, live] = [await MockInfluxdb.start(), await MockInfluxdb.start()];
  const config = (name: string, url: string) =>
    `[${name}]\nurl = "${url}"\ntoken = "${TOKEN}"\norg = "acme"\n`;
  saveConfigs(`${config("other", other.url)}${config("live", live.url)}active = true\n`);
  expect((await connect()).description).toBe(`acme at ${live.url} (the influx config live)`);
  expect((await connect("other")).name).toBe(other.url);
  vi.stubEnv("INFLUX_ACTIVE_CONFIG", "gone");
  await expect(connect()).rejects.toThrow("has no config called gone");
});

test("a saved token goes to no other server, and is never quoted", async () => {
  const [saved, other] = [await MockInfluxdb.start(), await MockInfluxdb.start()];
  saveConfigs(`[default]\nurl = "${saved.url}"\ntoken = "${TOKEN}"\norg = "acme"\nactive = true`);
  vi.stubEnv("INFLUX_HOST", other.url);
  vi.stubEnv("INFLUX_ORG", "acme");
  await expect(connect()).rejects.toThrow("INFLUX_TOKEN is not set");
  expect(other.requests).toEqual([]);
  saveConfigs(`[default]\ntoken = "${TOKEN}`);
  await expect(connect()).rejects.toThrow(/configs:2: this is not a list of the influx CLI's configs\.$/);
});

test("names the permission that a narrow token lacks, and needs none to find an organization by its id", async () => {
  const mock = await MockInfluxdb.start();
  mock.instead = ({ path }) => (/orgs|tasks/.test(path) ? refusal(401, "unauthorized") : undefined);
  await expect(connect()).rejects.toMatchObject({ hint: expect.stringContaining("may read organizations") });
  vi.stubEnv("INFLUX_ORG", "");
  vi.stubEnv("INFLUX_ORG_ID", "0123");
  await expect((await connect()).tasks()).rejects.toMatchObject({
    hint: expect.stringContaining("may read tasks"),
  });
});

test("a query waits out a 429, keeps 64-bit integers, and reports an error that follows its rows", async () => {
  const mock = await MockInfluxdb.start();
  const server = await connect();
  const busy = [{ status: 429, headers: { "Retry-After": "0" } }];
  mock.instead = () => busy.pop();
  expect(await server.now()).toBe(START);
  const query = 'import "array"\narray.from(rows: [{n: 9007199254740993, text: "a,\\"b\\"\\nc"}])';
  expect(await server.rows("ask", query)).toMatchObject([{ n: 9007199254740993n, text: 'a,"b"\nc' }]);
  const body =
    "#datatype,string,long\n,result,n\n,_result,1\n\n#datatype,string,string\n,error,reference\n,out of memory,\n";
  mock.instead = () => ({ status: 200, body });
  await expect(server.rows("ask", query)).rejects.toThrow("Cannot ask: out of memory");
});

test("InfluxDB and Kapacitor are reached through HTTP_PROXY, with its own sign-in", async () => {
  const mock = await MockInfluxdb.start();
  useProxy(mock.url.replace("//", "//me:hush@"));
  vi.stubEnv("INFLUX_HOST", "http://influx.invalid:8086");
  expect((await connect()).name).toBe(`http://influx.invalid:8086 through the proxy ${mock.url}`);
  expect(mock.requests).toMatchObject([
    {
      path: "http://influx.invalid:8086/api/v2/orgs?org=acme",
      headers: { "proxy-authorization": "Basic bWU6aHVzaA==" },
    },
  ]);

  const proxy = await startReceiver(() => ({ status: 407 }));
  onTestFinished(proxy.stop);
  useProxy(proxy.url);
  const { stderr } = await runIn(folderWith(), "pull", "http://kapacitor.invalid:9092", "--out", "k");
  expect(proxy.requests[0]?.path).toMatch(/^http:\/\/kapacitor.invalid:9092\/kapacitor\/v1\/tasks/);
  expect(stderr).toContain(`through the proxy ${proxy.url}`);
});

test.each([
  ["http://db.corp.invalid", "", true],
  ["http://db.corp.invalid", "other.invalid, corp.invalid", false],
  ["https://db.corp.invalid", ".corp.invalid:443", false],
  ["http://db.corp.invalid:8086", "corp.invalid:9092", true],
  ["http://notcorp.invalid", "corp.invalid", true],
  ["http://192.0.2.7:8086", "192.0.2.0/24", false],
  ["http://192.0.2.7:8086", "192.0.2.8,192.0.2.0/99", true],
  ["http://db.invalid", "*", false],
  ["http://localhost:8086", "", false],
  ["http://[::1]:8086", "", false],
])("%s with NO_PROXY=%s goes through the proxy: %s", (url, exempt, isProxied) => {
  useProxy("proxy.invalid:3128", exempt);
  expect(proxyFor(new URL(url))?.host).toBe(isProxied ? "proxy.invalid:3128" : undefined);
});
