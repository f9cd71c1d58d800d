import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readLineProtocol } from "../../src/runtime/index.ts";
import { onRuntime } from "../cases/case.ts";
import { folderWith, runIn } from "../cli/command-line.ts";

const START = 1_767_571_200n * 10n ** 9n;
const MINUTE = 60n * 10n ** 9n;
const alertOn = (measurement, more) => `stream|from().measurement('${measurement}').groupBy('host')
  |alert().id('${measurement}/{{ index .Tags "host" }}').crit(lambda: "bad" == 1.0)${more}`;

test("an alert in one script inhibits those of another, for equal tags and while it is not OK", async () => {
  const cwd = folderWith({
    "host.tick": alertOn("host", ".stateChangesOnly().inhibit('service', 'host')"),
    "service.tick": alertOn("service", ".category('service')"),
  });
  await runIn(
    cwd,
    "convert",
    ".",
    "--out",
    "flux",
    "--dbrp",
    "a.b",
    "--redirect-alerts",
    "http://127.0.0.1:9/",
  );
  const tasks = ["host", "service"].map((name) => ({
    flux: readFileSync(join(cwd, `flux/${name}.flux`), "utf8"),
  }));
  const lines = [0, 1, 1, 0].flatMap((isDown, minute) => {
    const time = START + BigInt(minute) * MINUTE;
    return [
      `host,host=a bad=${isDown} ${time}`,
      ...["a", "b"].map((host) => `service,host=${host} bad=1 ${time + MINUTE / 4n}`),
    ];
  });
  const points = readLineProtocol(lines.join("\n"), { bucket: "a/b" });
  const { events } = await onRuntime({ points, start: START, end: START + 5n * MINUTE }, tasks);
  const minutesOf = (id) =>
    events.filter((event) => event.id === id).map(({ time }) => Number((time - START) / MINUTE));
  expect(minutesOf("service/a")).toEqual([0, 3]);
  expect(minutesOf("service/b")).toEqual([0, 1, 2, 3]);
});
