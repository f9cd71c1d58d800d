// `npm start`: converts the samples, explains one task, and verifies them all.
import { spawnSync } from "node:child_process";

function tick2flux(...args) {
  console.log(`\n$ tick2flux ${args.join(" ")}\n`);
  const { status } = spawnSync(process.execPath, ["bin/tick2flux.js", ...args], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

tick2flux("convert", "samples/kapacitor", "--out", "samples/flux");
tick2flux("convert", "samples/kapacitor/tasks/cpu_busy.tick", "--explain");
tick2flux("verify", "samples/kapacitor", "--tasks", "samples/flux");
