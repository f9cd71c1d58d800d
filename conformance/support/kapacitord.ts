/** A real Kapacitor server. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify, type TomlTable } from "smol-toml";
import { type Api, apiAt } from "./api.ts";
import { type ServerProcess, startServer } from "./server-process.ts";

export interface Kapacitord extends ServerProcess {
  /** Paths are below /kapacitor/v1. */
  readonly api: Api;
  /** Defines and enables a task on telegraf.autogen. `more` overrides keys of the request. */
  define(id: string, script: string, more?: object): Promise<void>;
  /** Line protocol with times in nanoseconds, into telegraf.autogen. */
  write(lines: string): Promise<void>;
  /** Restarts it with another kapacitor.conf. */
  reconfigure(conf: string): Promise<void>;
}

/** Whatever `given` says, the server keeps its files in `folder`, listens on loopback and reports to nobody. */
function confined(given: TomlTable, address: string, folder: string): TomlTable {
  const over = (section: string, options: TomlTable) => ({
    [section]: { ...(given[section] as TomlTable | undefined), ...options },
  });
  return {
    // Left out, it would subscribe to an InfluxDB at localhost:8086. Even a disabled one needs a URL.
    influxdb: [{ enabled: false, name: "none", urls: [`http://${address}`] }],
    load: { enabled: false, dir: join(folder, "load") },
    ...given,
    hostname: "localhost",
    data_dir: folder,
    ...over("http", { "bind-address": address, "log-enabled": false }),
    ...over("logging", { file: "STDERR", level: "ERROR" }),
    ...over("replay", { dir: join(folder, "replay") }),
    ...over("storage", { boltdb: join(folder, "kapacitor.db") }),
    ...over("task", { dir: join(folder, "tasks") }),
    ...over("reporting", { enabled: false }),
  };
}

/** `conf` is the text of a kapacitor.conf. The URLs of its services should be those of a receiver. */
export async function startKapacitord(conf = ""): Promise<Kapacitord> {
  let given = parse(conf, { integersAsBigInt: true });
  const server = await startServer("kapacitord", {
    readyPath: "/kapacitor/v1/ping",
    args(address, folder) {
      const path = join(folder, "kapacitor.conf");
      writeFileSync(path, stringify(confined(given, address, folder), { numbersAsFloat: true }));
      return ["-config", path];
    },
  });
  const api = apiAt(`${server.url}/kapacitor/v1`);
  return {
    ...server,
    api,
    async define(id, script, more) {
      const type = /^\s*(var\s+\w+\s*=\s*)?batch\b/m.test(script) ? "batch" : "stream";
      const dbrps = /^\s*dbrp\s/m.test(script) ? undefined : [{ db: "telegraf", rp: "autogen" }];
      await api("POST", "/tasks", { id, type, dbrps, script, status: "enabled", ...more });
    },
    async reconfigure(text) {
      given = parse(text, { integersAsBigInt: true });
      await server.crash();
      await server.restart();
    },
    async write(lines) {
      await api("POST", "/write?db=telegraf&rp=autogen", lines);
    },
  };
}
