import { expect, test } from "vitest";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, read } from "./scripts.ts";

test("a script's timing comes from its comments, then from its entry in the configuration, then from the rest", async () => {
  const folder = folderWith({
    "tick2flux.config.yaml":
      "offset: 20s\nlateness: 2m\nscripts:\n  - match: slow/*\n    offset: 90s\n    every: 2m\n    catchUp: 0\n",
    "usual.tick": alertAbove(),
    "slow/wan.tick": alertAbove(),
    "slow/satellite.tick": `// tick2flux: offset 4m\n// tick2flux: lateness 1h\n${alertAbove()}`,
  });
  await runIn(folder, "convert", ".", "--out", "out");
  const timingOf = (name) =>
    read(folder, `out/${name}.flux`).match(/every: \w+, offset: \w+|^(catchUp|lateness) = .*/gm);
  expect(timingOf("usual")).toEqual(["every: 30s, offset: 20s", "catchUp = 1h", "lateness = 2m"]);
  expect(timingOf("slow/wan")).toEqual(["every: 2m, offset: 1m30s", "catchUp = 0s", "lateness = 2m"]);
  expect(timingOf("slow/satellite")).toEqual(["every: 2m, offset: 4m", "catchUp = 0s", "lateness = 1h"]);
});

test("--explain says what a task reads, how often, what it remembers and whom it tells", async () => {
  const folder = folderWith({ "cpu.tick": alertAbove(90, ".slack()") });
  const { stdout } = await runIn(folder, "convert", "cpu.tick", "--explain", "--offset", "15s");
  expect(stdout).toMatch(/runs +every 30s, 15s after/);
  expect(stdout).toMatch(/reads +from1: all fields of cpu in telegraf\/autogen/);
  expect(stdout).toMatch(/alert1: for each group, the level/);
  expect(stdout).toMatch(/tells +alert1: .*slack/);
});

test("a script of many branches is split into tasks of 25", async () => {
  const branches = Array.from(
    { length: 60 },
    (_, n) => `points|influxDBOut().database('out').measurement('m${n}')`,
  );
  const folder = folderWith({
    "wide.tick": ["var points = stream|from().measurement('cpu')", ...branches].join("\n"),
  });
  const { stdout } = await runIn(folder, "convert", "wide.tick", "--dbrp", "a.b", "--format", "json");
  expect(JSON.parse(stdout).scripts[0].tasks).toHaveLength(3);
});
