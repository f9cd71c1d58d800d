/** As much of InfluxDB's API as the commands use, on loopback. Its queries and tasks run on the bundled runtime. */
import type { Task } from "@influxdata/influxdb-client-apis";
import { onTestFinished, vi } from "vitest";
import { readTaskOption } from "../../cli/deploy/task-option.ts";
import { type Received, type Reply, startReceiver } from "../../conformance/support/receiver.ts";
import {
  annotatedCsv,
  type FluxError,
  type FluxProgram,
  formatTime,
  loadFlux,
  readLineProtocol,
  type Run,
  runFlux,
  Store,
} from "../../src/runtime/index.ts";

export const SECOND = 1_000_000_000n;
export const START = 1_767_571_200n * SECOND;
export const TOKEN = "mock-token";

const json = (value: unknown, status = 200): Reply => ({
  status,
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(value),
});
export const refusal = (status: number, message: string): Reply => json({ code: "refused", message }, status);

const programs = new Map<string, Promise<FluxProgram>>();

/** Checking a task's types takes longer than running it. */
const loaded = (flux: string) => programs.get(flux) ?? programs.set(flux, loadFlux(flux)).get(flux)!;

export class MockInfluxdb {
  url = "";
  requests: Received[] = [];
  now = START;
  tasks: Task[] = [];
  readonly store = new Store();
  readonly buckets = new Set(["_monitoring", "_tasks", "telegraf/autogen"]);
  readonly secrets: Record<string, string> = {};
  /** May answer a request in the server's place. */
  instead: (request: Received) => Reply | undefined = () => undefined;
  private made = 0;

  /** It serves the commands of this test, and stops with it. */
  static async start(): Promise<MockInfluxdb> {
    const mock = new MockInfluxdb();
    const { url, requests, stop } = await startReceiver((request) => mock.answer(request));
    onTestFinished(stop);
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv("INFLUX_HOST", url);
    vi.stubEnv("INFLUX_ORG", "acme");
    vi.stubEnv("INFLUX_TOKEN", TOKEN);
    return Object.assign(mock, { url, requests });
  }

  write(lines: string, bucket = "telegraf/autogen"): void {
    this.store.write(readLineProtocol(lines, { bucket, now: this.now }));
  }

  /** Runs each active task once, `seconds` after the start, and records the run as the scheduler does. */
  async runAt(seconds: number, surroundings: Partial<Parameters<typeof runFlux>[1]> = {}): Promise<Run[]> {
    this.now = START + BigInt(seconds) * SECOND;
    const runs = [];
    for (const task of this.tasks.filter(({ status }) => status === "active")) {
      const run = await this.run(task.flux, surroundings);
      this.record(task, run.error?.message);
      runs.push(run);
    }
    return runs;
  }

  record(task: Task, error?: string, seconds = 1n): void {
    const status = error === undefined ? "success" : "failed";
    const messages = [
      `Started task from script: ${task.flux}`,
      ...(error ? [error] : []),
      `Completed(${status})`,
    ];
    Object.assign(task, {
      latestCompleted: formatTime(this.now),
      lastRunStatus: status,
      lastRunError: error && "Completed(failed)",
    });
    const fields = {
      startedAt: formatTime(this.now),
      finishedAt: formatTime(this.now + seconds * SECOND),
      logs: JSON.stringify(messages.map((message) => ({ message }))),
    };
    const tags = { status, taskID: task.id };
    this.store.write([{ bucket: "_tasks", measurement: "runs", tags, fields, time: this.now }]);
  }

  private async run(flux: string, surroundings: object = {}): Promise<Run> {
    const secrets = (key: string) => this.secrets[key];
    return runFlux(await loaded(flux), { store: this.store, now: this.now, secrets, ...surroundings });
  }

  private async query(flux: string): Promise<Reply> {
    const { results, error } = await this.run(flux).catch((error: FluxError) => ({ results: [], error }));
    if (error) return refusal(400, error.message);
    return { status: 200, headers: { "Content-Type": "text/csv" }, body: annotatedCsv(results) };
  }

  private saved(task: Task, changes: Partial<Task>): Reply {
    const { name, every, cron, offset } = readTaskOption(changes.flux ?? task.flux) ?? {};
    if (!name) return refusal(400, "no task option");
    const wakes = changes.status === "active" && task.status !== "active";
    const latestCompleted = wakes ? formatTime(this.now) : task.latestCompleted;
    return json(Object.assign(task, changes, { name, every, cron, offset, latestCompleted }));
  }

  private task(method: string, id: string | undefined, given: Partial<Task>): Reply {
    if (!id && method === "GET") return json({ tasks: this.tasks });
    if (!id) {
      const task = { id: String(++this.made).padStart(16, "0"), orgID: "0123", name: "", flux: "" };
      this.tasks.push(task);
      return this.saved(task, { ...given, status: "active" });
    }
    const task = this.tasks.find((each) => each.id === id);
    if (!task) return refusal(404, "task not found");
    if (method === "GET") return json(task);
    if (method === "PATCH")
      return given.flux || given.status ? this.saved(task, given) : refusal(400, "no content");
    this.tasks = this.tasks.filter((each) => each !== task);
    return { status: 204 };
  }

  private async answer(request: Received): Promise<Reply> {
    const { method, body, headers } = request;
    const { pathname, searchParams } = new URL(request.path, this.url);
    const [kind, id, below] = pathname.replace("/api/v2", "").split("/").slice(1);
    const other = this.instead(request);
    if (other) return other;
    if (kind === "health") return json({ version: "v2.7.12" });
    if (headers.authorization !== `Token ${TOKEN}`) return refusal(401, "unauthorized access");
    if (kind === "write") {
      this.write(body, searchParams.get("bucket") ?? "");
      return { status: 204 };
    }
    const given = body ? JSON.parse(body) : {};
    if (kind === "query") return this.query(given.query);
    if (kind === "tasks") return this.task(method, id, given);
    if (kind === "buckets") {
      if (method === "POST") this.buckets.add(given.name);
      return json({ buckets: [...this.buckets].map((name) => ({ name })) });
    }
    if (below === "secrets") return json({ secrets: Object.keys(Object.assign(this.secrets, given)) });
    return kind === "orgs" ? json({ orgs: [{ id: "0123", name: "acme" }] }) : refusal(404, "path not found");
  }
}
