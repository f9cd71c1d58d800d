/** The HTML pages in a real browser: `chromium` from Debian, or the one that CHROMIUM names. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startReceiver } from "../conformance/support/receiver.ts";
import { tick2flux } from "../test/cli/command-line.ts";
import { MockInfluxdb } from "../test/cli/mock-influxdb.ts";
import { at, feed, Team, threshold } from "../test/cli/team.ts";

const MARKUP = "</script><img src=x onerror=alert(1)>";
const PHONE = { viewport: { width: 375, height: 700 }, colorScheme: "dark" } as const;

let browser: Browser;
beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  browser = await chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND"] });
});
afterAll(() => browser.close());

/** The test fails if the page logs an error, opens a dialog or asks for anything but itself. */
async function open(file: string, options: BrowserContextOptions = {}): Promise<Page> {
  const page = await browser.newPage({ ...options, offline: true });
  const url = pathToFileURL(file).href;
  const faults: string[] = [];
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => void dialog.dismiss().then(() => faults.push("a dialog")));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const sidewaysScroll = (page: Page): Promise<number> =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

describe("verify --report", () => {
  async function report(): Promise<string> {
    const team = new Team({
      "tick/good.tick": `// ${MARKUP}\n${threshold()}`,
      "tick/edited.tick": threshold().replace("is {{", `${MARKUP} {{`),
      "tick/broken.tick": "stream|",
    });
    await team.run("convert tick --out flux");
    team.edit("flux/edited.flux", "highest = 90.0", "highest = 91.0");
    tick2flux(["verify", "tick", "--tasks", "flux", "--report", "page.html"], { cwd: team.folder });
    return join(team.folder, "page.html");
  }

  const shown = (page: Page): Promise<string[]> => page.locator("summary .name:visible").allTextContents();

  test("opens on the difference, with both sides drawn", async () => {
    const page = await open(await report());
    expect(await shown(page)).toEqual(["edited.tick", "broken.tick", "good.tick"]);
    expect(await page.locator("details[open] .details").textContent()).toMatch(/Kapacitor: .*\nThe task: /);
    const hasCritical = await page.locator("details[open] canvas").evaluate((canvas: HTMLCanvasElement) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, at) => at % 4 === 0 && red === 0xd1 && data[at + 1] === 0x24);
    });
    expect(hasCritical).toBe(true);
  });

  test("filters by result and by name, and opens a script from the keyboard", async () => {
    const page = await open(await report());
    const failed = page.getByRole("button", { name: "failed" });
    await failed.click();
    expect([await shown(page), await failed.getAttribute("aria-pressed")]).toEqual([["broken.tick"], "true"]);
    await failed.click();
    await page.getByRole("searchbox").fill("GOOD");
    expect(await shown(page)).toEqual(["good.tick"]);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    expect(await page.locator("figure:visible pre").first().textContent()).toContain(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
  });

  test("fits a phone", async () => {
    const page = await open(await report(), PHONE);
    await page.locator("canvas").waitFor();
    expect(await sidewaysScroll(page)).toBe(0);
  });
});

describe("compare --report", () => {
  async function report(): Promise<string> {
    const mock = await MockInfluxdb.start();
    const team = new Team({ "tick/cpu.tick": threshold() });
    await team.convert("--out trial --redirect-alerts nowhere");
    await team.succeed("deploy trial");
    await feed(mock, 30, { "<img>": 95 });
    mock.now = at(45);
    const tasks = [{ id: "cpu", script: threshold(), status: "enabled", executing: true }];
    const body = JSON.stringify({ tasks, topics: [{ id: "main:cpu:alert2", collected: 1 }], events: [] });
    const kapacitor = await startReceiver(() => ({ status: 200, body }));
    onTestFinished(kapacitor.stop);
    await team.run(`compare trial --kapacitor ${kapacitor.url} --for 0s --wait 0s --report page.html`);
    return join(team.folder, "page.html");
  }

  test("shows the event that only the trial raised, as text, and fits a phone", async () => {
    const page = await open(await report(), PHONE);
    expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe(
      "The trial differs from Kapacitor",
    );
    expect((await page.locator("tr.differs").allTextContents()).join()).toContain("load/<img>");
    expect([await page.locator("img").count(), await sidewaysScroll(page)]).toEqual([0, 0]);
  });
});
