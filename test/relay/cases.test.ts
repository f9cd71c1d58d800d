/** From a script to its receivers, on the bundled runtime, against what real Kapacitor sent. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { variableFor } from "../../src/delivery/relay-destination.ts";
import { startReceiver } from "../../conformance/support/receiver.ts";
import { folderWith, runIn } from "../cli/command-line.ts";
import * as http from "../handlers/services.ts";
import { CASES, DATA, recorded, startReceivers } from "./cases.ts";
import { PATIENCE, relayEstate } from "./estate.ts";
import { mockedInflux } from "./mocked.ts";

/** In this process, which spares the start of one. */
async function once(folder: string, environment: Record<string, string> = {}) {
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  const { status, stdout, stderr } = await runIn(
    folder,
    ..."relay flux --once --kapacitor-conf kapacitor.conf".split(" "),
  );
  return { status, output: stdout + stderr };
}

const textsIn = (folder: string): string =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? readFileSync(join(entry.parentPath, entry.name), "utf8") : []))
    .join("");

test.each(Object.entries(CASES))(
  "%s arrives as Kapacitor's did, and no credential is stored",
  async (name, handler) => {
    const receivers = await startReceivers(folderWith());
    onTestFinished(async () => void (await receivers.stop()));
    const files = { "cpu.tick": receivers.scriptOf(handler), "kapacitor.conf": receivers.conf };
    const estate = await relayEstate(await mockedInflux(), files);
    expect(estate.report.scripts).toMatchObject([{ verdict: "exact" }]);
    await estate.store(DATA);
    const { status, output } = await once(estate.folder);
    expect(status, output).toBe(0);
    await expect.poll(receivers.arrived, PATIENCE).toEqual(recorded()[name]);
    expect(textsIn(join(estate.folder, "flux")) + output).not.toContain("s3cret");
  },
);

test("with relayHttp, every HTTP handler's requests arrive as Kapacitor's did", async () => {
  const { url, requests, stop } = await startReceiver();
  onTestFinished(stop);
  const names = Object.keys(http.HANDLERS);
  const scripts = Object.fromEntries(names.map((name) => [`${name}.tick`, http.scriptOf(name, url)]));
  const files = { ...scripts, "kapacitor.conf": http.confOf(url) };
  const estate = await relayEstate(await mockedInflux(), files, "relayHttp: true");
  expect(estate.report.requires.secrets).toEqual([]);
  const stored = textsIn(join(estate.folder, "flux"));
  expect(stored).not.toContain("requests.do");
  const own = [...stored.matchAll(/"secret": "(script:.*)"/g)].map(([, key = ""]) => key);
  // Only the first event, since the relay keeps to each service's rate.
  await estate.store(http.DATA.split("\n")[0]!, [30]);
  const { status, output } = await once(
    estate.folder,
    Object.fromEntries(own.map((key) => [variableFor(key), http.secretOf(key, url)])),
  );
  expect(status, output).toBe(0);
  expect(requests).toHaveLength(names.length);
  expect(requests.map(http.meaningOf)).toEqual(
    expect.arrayContaining(names.map((name) => http.recorded()[name]?.[0])),
  );
});
