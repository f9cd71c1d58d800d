/** Runs an engine on loopback, with its files in a folder that goes when it stops. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Engine, enginePath } from "../engines/build.ts";

export interface ServerProcess {
  /** Without a final slash. */
  readonly url: string;
  readonly pid: number | undefined;
  /** Kills it, and keeps its files. */
  crash(): Promise<void>;
  /** After a crash, at the same address. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

interface Launch {
  args(address: string, folder: string): string[];
  /** Answers with a 2xx, or asks for credentials, once the server takes requests. */
  readonly readyPath: string;
}

const START_SECONDS = 120;
const KEPT_LOG_CHARACTERS = 2000;

async function freeAddress(): Promise<string> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return `127.0.0.1:${port}`;
}

/** Gives the function that kills it. */
async function launch(
  engine: Engine,
  { args, readyPath }: Launch,
  address: string,
  folder: string,
): Promise<{ pid: number | undefined; end(): Promise<void> }> {
  // A bare environment, so that no INFLUXD_*, KAPACITOR_* or proxy variable of the user's applies.
  const child = spawn(enginePath(engine), args(address, folder), {
    cwd: folder,
    env: { HOME: folder, TZ: "UTC" },
  });
  const closed = once(child, "close");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => (log = (log + text).slice(-KEPT_LOG_CHARACTERS)));
  }

  async function end(): Promise<void> {
    process.off("exit", kill);
    kill();
    await closed;
  }
  const deadline = Date.now() + START_SECONDS * 1000;
  while (child.exitCode === null && Date.now() < deadline) {
    const reply = await fetch(`http://${address}${readyPath}`).catch(() => undefined);
    if (reply?.ok || reply?.status === 401) return { pid: child.pid, end };
    await sleep(100);
  }
  await end();
  rmSync(folder, { recursive: true, force: true });
  throw new Error(`${engine} did not start:\n${log}`);
}

export async function startServer(engine: Engine, how: Launch): Promise<ServerProcess> {
  const address = await freeAddress();
  const folder = mkdtempSync(join(tmpdir(), `tick2flux-${engine}-`));
  let running = await launch(engine, how, address, folder);
  return {
    url: `http://${address}`,
    get pid() {
      return running.pid;
    },
    crash: () => running.end(),
    async restart() {
      running = await launch(engine, how, address, folder);
    },
    async stop() {
      await running.end();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
