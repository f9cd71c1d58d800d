/** The model finds an event's handlers by itself, and the tasks must tell the same ones. */
import { expect, test } from "vitest";
import { folderWith, runIn } from "../cli/command-line.ts";

const SCRIPT = `dbrp "telegraf"."autogen"
stream|from().measurement('cpu').groupBy('host')|alert().warn(lambda: "u" > 70.0).crit(lambda: "u" > 90.0).topic('cpu')`;
const post = (topic, id, more = "") =>
  `topic: ${topic}\nid: ${id}\nkind: post\noptions: {url: "http://${id}.invalid/"}\n${more}`;
const ESTATE = {
  "tasks/hot.tick": SCRIPT,
  "handlers/all.yaml": post("cpu", "all"),
  "handlers/up.yaml": "topic: cpu\nid: up\nkind: publish\noptions: {topics: [ops]}\n",
  "handlers/page.yaml": post("ops", "page", "match: level() == CRITICAL"),
  "kapacitor.conf":
    '[slack]\nenabled = true\nglobal = true\nstate-changes-only = true\nurl = "http://slack.invalid/"\n',
};
const FLAGS = [".", "--kapacitor-conf", "kapacitor.conf"];

test("topics, a match and a global service that silences repeats", async () => {
  const { stdout } = await runIn(folderWith(ESTATE), "verify", ...FLAGS, "--format", "json");
  expect(JSON.parse(stdout).scripts).toMatchObject([{ status: "same" }]);
});

test("finds tasks that were made without a handler", async () => {
  const fewer = Object.fromEntries(Object.entries(ESTATE).filter(([path]) => path !== "handlers/page.yaml"));
  const out = folderWith();
  await runIn(folderWith(fewer), "convert", ...FLAGS, "--out", out);
  const { stdout } = await runIn(folderWith(ESTATE), "verify", ...FLAGS, "--tasks", out, "--format", "json");
  expect(JSON.parse(stdout).scripts[0].difference).toMatchObject({
    kapacitor: "alert1.slack, cpu/all, ops/page",
    task: "alert1.slack, cpu/all",
  });
});
