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
  stop(): Promise<void>;
}

interface Launch {
  args(address: string, folder: string): string[];
  /** Answers with a 2xx once the server takes requests. */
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

export async function startServer(engine: Engine, { args, readyPath }: Launch): Promise<ServerProcess> {
  const address = await freeAddress();
  const folder = mkdtempSync(join(tmpdir(), `tick2flux-${engine}-`));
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

  const server: ServerProcess = {
    url: `http://${address}`,
    async stop() {
      process.off("exit", kill);
      kill();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
  const deadline = Date.now() + START_SECONDS * 1000;
  while (child.exitCode === null && Date.now() < deadline) {
    const reply = await fetch(server.url + readyPath).catch(() => undefined);
    if (reply?.ok) return server;
    await sleep(100);
  }
  await server.stop();
  throw new Error(`${engine} did not start:\n${log}`);
}
