// So that a change in what operators read is seen in review. `npx vitest run snapshots -u` accepts one.
import { expect, test } from "vitest";
import { CASES, converted, readCase, surveyOf } from "./case.ts";

const TYPICAL = [
  ...CASES.filter((name) => name.startsWith("core/")),
  ...["cron-five-fields", "fill-number", "where"].map((name) => `influxql/${name}`),
  ...["chronograf-relative", "count-sum", "default", "join-inner", "shift", "union"].map((name) => `nodes/${name}`),
  ...["derivative-stream", "inhibit", "repeat-interval", "state-duration", "stats"].map((name) => `state/${name}`),
];

/** The helpers are the library's own text, so their names are enough. */
const withoutHelpers = (flux) =>
  flux
    .replace(/^\/\/ checksum: .*\n/m, "")
    .replace(/(?<=^\/\/ ---- Helpers.*\n)[^]*(?=^\/\/ ---- The pipeline)/m, (helpers) =>
      `// ${helpers.match(/^\w+(?= =)/gm).sort().join(", ")}\n\n`.replace(/(.{100,}?,) /g, "$1\n// "),
    );

test.each(TYPICAL)("%s", async (name) => {
  const subject = readCase(name);
  const { tasks } = await converted(subject, undefined, { survey: surveyOf(subject), delivery: "couriers" });
  const widest = Math.max(...tasks.flatMap(({ flux }) => flux.split("\n").map((line) => (line.startsWith("//") ? 0 : line.length))));
  expect(widest).toBeLessThanOrEqual(120);
  await expect(tasks.map(({ flux }) => withoutHelpers(flux)).join("\n")).toMatchFileSnapshot(
    `snapshots/${name.replace("/", "-")}.flux`,
  );
});
