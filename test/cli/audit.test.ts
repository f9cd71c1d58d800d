import { expect, test } from "vitest";
import { runsPerMinute } from "../../cli/audit/audit.ts";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, BROKEN, PARTIAL } from "./scripts.ts";

const ESTATE = {
  "a.tick": BROKEN,
  "b.tick": BROKEN,
  "mail.tick": alertAbove(90, "        .email('ops@example.com')\n"),
  "udf.tick": PARTIAL,
  "kapacitor.conf": '[smtp]\nenabled = true\n[[udp]]\nenabled = true\nbind-address = ":9100"\n',
};

test("tells what the estate needs", async () => {
  const { stdout } = await runIn(
    folderWith(ESTATE),
    "audit",
    ".",
    "--kapacitor-conf",
    "kapacitor.conf",
    "--format",
    "json",
  );
  expect(JSON.parse(stdout)).toMatchObject({
    verdicts: {
      exact: { percent: 0 },
      approximate: { percent: 25 },
      partial: { percent: 25 },
      failed: { percent: 50 },
    },
    blockers: [{ scripts: ["a.tick", "b.tick"] }, { scripts: ["udf.tick"] }],
    mail: { scripts: ["mail.tick"], service: null },
    unheardAlerts: [{ place: expect.stringContaining("mail.tick:") }],
    kapacitorOnlyInputs: ["udp"],
    load: { tasks: 2, runsPerMinute: 4 },
  });
});

test("as text and as Markdown", async () => {
  const folder = folderWith(ESTATE);
  expect((await runIn(folder, "audit", ".")).stdout).toMatch(/failed +2 +50.0%[^]*mail relay +none yet/);
  expect((await runIn(folder, "audit", ".", "--format", "markdown")).stdout).toContain(
    "| failed | 2 | 50.0% |",
  );
});

test.each([
  ["*/5 * * * *", 1 / 5],
  ["0 9 * * 1-5", 5 / 7 / 1440],
  ["*/10 * * * * * *", 6],
])("cron %s", (cron, rate) => expect(runsPerMinute({ cron }) / rate).toBeCloseTo(1));
