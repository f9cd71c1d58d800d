import { spawn } from "node:child_process";
import { once } from "node:events";
import { BIN } from "../../test/cli/command-line.ts";

/**
 * Runs the built command in a process of its own, so that this one's servers and timers go on. `TICK2FLUX_BIN` names
 * an installed package's command to run in its place.
 */
export async function runCommand(
  cwd: string,
  command: string,
  signal?: AbortSignal,
): Promise<{ status: number; output: string }> {
  const child = spawn(
    process.execPath,
    [process.env.TICK2FLUX_BIN ?? BIN, ...command.split(" ").filter(Boolean)],
    { cwd },
  );
  signal?.addEventListener("abort", () => child.kill());
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (output += text));
  const [status] = await once(child, "close");
  return { status, output };
}
