/** InfluxDB's API, through its own client, with retries and with errors in the user's terms. */
import { flux as fluxQuery, HttpError, InfluxDB } from "@influxdata/influxdb-client";
import { BucketsAPI, HealthAPI, OrgsAPI, type Task, TasksAPI } from "@influxdata/influxdb-client-apis";
import {
  Busy,
  isBusyStatus,
  parseServerUrl,
  patiently,
  TIMEOUT_MILLISECONDS,
  type Tls,
  unreachable,
} from "../connection.ts";
import { CommandError } from "../errors.ts";

const [TASKS_A_PAGE, BUCKETS_A_PAGE] = [500, 100];

function required(name: string): string {
  const value = process.env[name]?.trim();
  if (value) return value;
  throw new CommandError(`${name} is not set.`, {
    hint: "deploy reads INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN.",
  });
}

function explained(error: unknown, doing: string, server: string): Error {
  if (!(error instanceof HttpError)) return unreachable(server, error);
  const { statusCode, headers } = error;
  if (isBusyStatus(statusCode)) return new Busy(statusCode, [headers?.["retry-after"] ?? []].flat()[0]);
  const hint =
    statusCode === 401 || statusCode === 403
      ? "Check that INFLUX_TOKEN is valid, and may read the organization, its buckets and secrets, and read and write tasks."
      : undefined;
  return new CommandError(`Cannot ${doing}: ${error.message} (HTTP ${statusCode}).`, { hint });
}

export class Server {
  private readonly url = parseServerUrl(required("INFLUX_HOST"), "INFLUX_HOST", "http://localhost:8086");
  private readonly organization = required("INFLUX_ORG");
  private readonly client: InfluxDB;
  private readonly tasksApi: TasksAPI;
  private orgID = "";

  private constructor(tls: Tls) {
    const url = this.url.origin + this.url.pathname.replace(/\/+$/, "");
    this.client = new InfluxDB({
      url,
      token: required("INFLUX_TOKEN"),
      timeout: TIMEOUT_MILLISECONDS,
      transportOptions: tls,
    });
    this.tasksApi = new TasksAPI(this.client);
  }

  static async connect(tls: Tls): Promise<Server> {
    const server = new Server(tls);
    const { orgs = [] } = await server.ask("find the organization", () =>
      new OrgsAPI(server.client).getOrgs({ org: server.organization }),
    );
    server.orgID = orgs[0]?.id ?? "";
    if (!server.orgID)
      throw new CommandError(`The token sees no organization called ${server.organization}.`);
    return server;
  }

  private ask<Answer>(doing: string, request: (isRepeat: boolean) => Promise<Answer>): Promise<Answer> {
    return patiently(this.url.origin, (isRepeat) =>
      request(isRepeat).catch((error) => {
        throw error instanceof CommandError ? error : explained(error, doing, this.url.origin);
      }),
    );
  }

  async version(): Promise<string> {
    return (await this.ask("read the version", () => new HealthAPI(this.client).getHealth())).version ?? "";
  }

  async buckets(): Promise<Set<string>> {
    const names = new Set<string>();
    for (let offset = 0; ; offset += BUCKETS_A_PAGE) {
      const { buckets = [] } = await this.ask("list the buckets", () =>
        new BucketsAPI(this.client).getBuckets({ orgID: this.orgID, limit: BUCKETS_A_PAGE, offset }),
      );
      for (const { name } of buckets) names.add(name);
      if (buckets.length < BUCKETS_A_PAGE) return names;
    }
  }

  async createBucket(name: string): Promise<void> {
    await this.ask(`create the bucket ${name}`, () =>
      new BucketsAPI(this.client).postBuckets({ body: { orgID: this.orgID, name, retentionRules: [] } }),
    );
  }

  async hasRecentPoints(bucket: string): Promise<boolean> {
    const query = fluxQuery`from(bucket: ${bucket}) |> range(start: -1h) |> first() |> keep(columns: ["_time"]) |> limit(n: 1)`;
    return (
      (await this.ask(`read ${bucket}`, () => this.client.getQueryApi(this.organization).collectRows(query)))
        .length > 0
    );
  }

  async secretKeys(): Promise<Set<string>> {
    const { secrets } = await this.ask("list the secrets", () =>
      new OrgsAPI(this.client).getOrgsIDSecrets({ orgID: this.orgID }),
    );
    return new Set(secrets ?? []);
  }

  async putSecrets(body: Readonly<Record<string, string>>): Promise<void> {
    await this.ask("store the secrets", () =>
      new OrgsAPI(this.client).patchOrgsIDSecrets({ orgID: this.orgID, body }),
    );
  }

  /** The server's own link to the next page loses the filters, so each request is made from the last id. */
  async tasks(name?: string): Promise<Task[]> {
    const all: Task[] = [];
    for (;;) {
      const { tasks = [] } = await this.ask("list the tasks", () =>
        this.tasksApi.getTasks({ orgID: this.orgID, name, limit: TASKS_A_PAGE, after: all.at(-1)?.id }),
      );
      all.push(...tasks);
      if (tasks.length < TASKS_A_PAGE) return all;
    }
  }

  /** A proxy may answer 503 to a request that went through, so a repeat looks before it creates. */
  createTask(name: string, flux: string, description: string): Promise<Task> {
    return this.ask(`create the task ${name}`, async (isRepeat) => {
      const made = isRepeat
        ? (await this.tasks(name)).find((task) => task.description === description)
        : undefined;
      return made ?? this.tasksApi.postTasks({ body: { orgID: this.orgID, flux, description } });
    });
  }

  async updateTask(
    { id, name }: Task,
    body: { flux?: string; status?: "active" | "inactive" },
  ): Promise<void> {
    await this.ask(`update the task ${name}`, () => this.tasksApi.patchTasksID({ taskID: id, body }));
  }

  async deleteTask({ id, name }: Task): Promise<void> {
    await this.ask(`delete the task ${name}`, () => this.tasksApi.deleteTasksID({ taskID: id }));
  }
}
