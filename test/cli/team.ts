/** A folder of scripts, and the commands that its owners run on a mock InfluxDB. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { folderWith, runIn } from "./command-line.ts";
import { type MockInfluxdb, SECOND, START } from "./mock-influxdb.ts";

export const HOOK = "http://127.0.0.1:9/hook";

export const threshold = (
  measurement = "cpu",
  handlers = `.post('${HOOK}')`,
): string => `dbrp "telegraf"."autogen"
var highest = 90.0
stream
    |from().measurement('${measurement}').groupBy('host')
    |alert().id('load/{{ index .Tags "host" }}').message('{{ .ID }} is {{ .Level }}').details('')
        .crit(lambda: "used" > highest).stateChangesOnly()${handlers}`;

export class Team {
  readonly folder: string;

  constructor(
    files: Record<string, string> = { "tick/cpu_high.tick": threshold() },
    private readonly flags = "",
  ) {
    this.folder = folderWith(files);
  }

  run(command: string) {
    return runIn(this.folder, ...command.split(" ").filter(Boolean));
  }

  /** Gives all that it printed. */
  async succeed(command: string): Promise<string> {
    const { status, stdout, stderr } = await this.run(command);
    expect(status, stdout + stderr).toBe(0);
    return stdout + stderr;
  }

  convert(more = "--out flux"): Promise<string> {
    return this.succeed(`convert tick ${this.flags} ${more}`);
  }

  async deploy(more = ""): Promise<string> {
    await this.convert("--out flux --prune");
    return this.succeed(`deploy flux ${more}`);
  }

  edit(path: string, from: string, to: string): void {
    const text = readFileSync(join(this.folder, path), "utf8");
    expect(text).toContain(from);
    writeFileSync(join(this.folder, path), text.replace(from, to));
  }
}

export const at = (seconds: number): bigint => START + BigInt(seconds) * SECOND;

/** Writes each host's value ten seconds before a run, and gives what the run posts. */
export async function feed(
  mock: MockInfluxdb,
  seconds: number,
  used: Record<string, number>,
): Promise<string[]> {
  for (const [host, value] of Object.entries(used))
    mock.write(`cpu,host=${host} used=${value} ${at(seconds - 10)}`);
  const runs = await mock.runAt(seconds);
  expect(runs.flatMap(({ error }) => error ?? [])).toEqual([]);
  return runs.flatMap(({ requests }) => requests).map(({ body }) => JSON.parse(body).message);
}
