/** An estate that is converted with `--relay`, its InfluxDB, and relays that run as processes of their own. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import { BIN } from "../cli/command-line.ts";
import { convertEstate } from "../handlers/estate.ts";

export interface Influx {
  readonly url: string;
  readonly org: string;
  readonly token: string;
  write(bucket: string, lines: string): Promise<void>;
  /** Runs a task as if it were that many seconds after the data's start. */
  run(flux: string, seconds: number): Promise<void>;
}

export interface Relay {
  /** All that it has printed. */
  output(): string;
  says(text: string | RegExp): Promise<void>;
  /** Gives its exit code. */
  end(signal?: NodeJS.Signals): Promise<number | null>;
}

export const PATIENCE = { timeout: 60_000, interval: 20 };

export async function relayEstate(influx: Influx, files: Record<string, string>, settings = "relay: true") {
  const { folder, tasks, report } = await convertEstate({ ...files, "tick2flux.config.yaml": settings });
  const conf = "kapacitor.conf" in files ? ["--kapacitor-conf", "kapacitor.conf"] : [];
  const env = {
    PATH: process.env.PATH,
    INFLUX_HOST: influx.url,
    INFLUX_ORG: influx.org,
    INFLUX_TOKEN: influx.token,
  };

  function start(args: string[] = [], more: Record<string, string> = {}): Relay {
    const child = spawn(process.execPath, [BIN, "relay", "flux", ...conf, ...args], {
      cwd: folder,
      env: { ...env, ...more },
    });
    const closed = once(child, "close");
    onTestFinished(() => void child.kill("SIGKILL"));
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding("utf8").on("data", (text) => (output += text));
    return {
      output: () => output,
      says: (text) => expect.poll(() => output, PATIENCE).toMatch(text),
      async end(signal) {
        if (signal) child.kill(signal);
        return (await closed)[0];
      },
    };
  }

  return {
    folder,
    report,
    start,
    /** Writes the points, and runs the tasks at each of those times. */
    async store(lines: string, times = [30, 60]): Promise<void> {
      await influx.write("telegraf/autogen", lines);
      for (const seconds of times) for (const flux of tasks) await influx.run(flux, seconds);
    },
    async once(more?: Record<string, string>): Promise<{ status: number | null; output: string }> {
      const relay = start(["--once"], more);
      return { status: await relay.end(), output: relay.output() };
    },
  };
}
