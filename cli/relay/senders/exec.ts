import { type ChildProcess, spawn } from "node:child_process";
import { eventLine } from "../parcels.ts";
import { type Answer, MOST_REPLY_BYTES, refused, type SenderFactory, TAKEN } from "../sender.ts";

/** What a command leaves running may hold its output open, so that is not waited for any longer. */
const OUTPUT_GRACE_MS = 100;

function killGroup(child: ChildProcess): void {
  try {
    process.kill(-child.pid!, "SIGKILL");
  } catch {
    child.kill("SIGKILL");
  }
}

/** A command that has started may have done its work, so however it ends, it is not run again. */
export const exec: SenderFactory<"exec"> = ({ prog, args }, { credentials, commandTimeoutMs }) => ({
  async send({ body }) {
    const line = eventLine(body);
    const words = args.map((word) => credentials.spell(word));
    const child = spawn(prog, words, { env: credentials.commandEnvironment, detached: true });
    return new Promise<Answer>((resolve, reject) => {
      child.on("error", reject);
      if (child.pid === undefined) return;
      let output = "";
      let timedOut = false;
      for (const stream of [child.stdout, child.stderr])
        stream.setEncoding("utf8").on("data", (chunk: string) => {
          if (output.length < MOST_REPLY_BYTES) output = (output + chunk).slice(0, MOST_REPLY_BYTES);
        });
      // A command need not read its input.
      child.stdin.on("error", () => {}).end(line);

      let timer = setTimeout(() => ((timedOut = true), killGroup(child)), commandTimeoutMs);
      child.on("exit", () => {
        clearTimeout(timer);
        timer = setTimeout(finish, OUTPUT_GRACE_MS);
      });
      child.on("close", finish);

      function finish(): void {
        clearTimeout(timer);
        // Its output stays open and is thrown away: closing it would end what the command left running.
        for (const stream of [child.stdout, child.stderr]) (stream as { unref?(): void }).unref?.();
        const end = timedOut
          ? `killed after ${commandTimeoutMs / 1000}s`
          : child.signalCode
            ? `ended by ${child.signalCode}`
            : `exit status ${child.exitCode}`;
        resolve(child.exitCode === 0 ? TAKEN : refused([end, output.trim()].filter(Boolean).join(": ")));
      }
    });
  },
  sample: ({ json }) => ({ address: "", body: json }),
});
