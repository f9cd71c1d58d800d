/** InfluxDB's API, through its own client, with retries and with errors in the user's terms. */
import { flux as fluxQuery, HttpError, InfluxDB } from "@influxdata/influxdb-client";
import {
  BucketsAPI,
  DbrpsAPI,
  HealthAPI,
  OrgsAPI,
  type Task,
  TasksAPI,
  WriteAPI,
} from "@influxdata/influxdb-client-apis";
import type { Dbrp } from "../../src/estate/settings.ts";
import { parseTime } from "../../src/runtime/index.ts";
import { patiently, TIMEOUT_MILLISECONDS, type Tls } from "../connection.ts";
import { CommandError } from "../errors.ts";
import { agentFor, routeTo } from "../proxy.ts";
import { type Account, findAccount } from "./account.ts";
import { type Row, rowsIn } from "./rows.ts";
import { explained, Forbidden } from "./server-errors.ts";

const [TASKS_A_PAGE, BUCKETS_A_PAGE] = [500, 100];

export type TaskStatus = "active" | "inactive";

/** A database and retention policy of the 1.x API, and its bucket. */
export interface Mapping extends Dbrp {
  readonly bucket: string;
  readonly isDefault: boolean;
  /** Derived from the bucket's name. */
  readonly isVirtual: boolean;
}

export class Server {
  /** For messages: it has no credentials. */
  readonly name: string;
  private readonly client: InfluxDB;
  private readonly tasksApi: TasksAPI;
  private orgID = "";
  private orgName = "";
  private readsTasks = false;

  private constructor(
    private readonly account: Account,
    tls: Tls,
  ) {
    const { url, token } = account;
    this.name = routeTo(url);
    this.client = new InfluxDB({
      url: url.origin + url.pathname.replace(/\/+$/, ""),
      token,
      timeout: TIMEOUT_MILLISECONDS,
      transportOptions: { ...tls, agent: agentFor(url) },
    });
    this.tasksApi = new TasksAPI(this.client);
  }

  /** `config` names one of the influx CLI's saved configs. */
  static async connect(tls: Tls, config?: string): Promise<Server> {
    const server = new Server(findAccount(config), tls);
    const { organization } = server.account;
    server.orgName = "org" in organization ? organization.org : organization.orgID;
    server.orgID = "org" in organization ? await server.idOf(organization.org) : organization.orgID;
    return server;
  }

  /** Says where changes go, since a saved config chooses that out of sight. */
  get description(): string {
    const { config } = this.account;
    return `${this.orgName} at ${this.name}${config === undefined ? "" : ` (the influx config ${config})`}`;
  }

  private async idOf(org: string): Promise<string> {
    const { orgs = [] } = await this.ask("find the organization", "read organizations", () =>
      new OrgsAPI(this.client).getOrgs({ org }),
    );
    if (orgs[0]?.id) return orgs[0].id;
    throw new CommandError(`The token sees no organization called ${org}.`, {
      hint: "Let the token read organizations, or set INFLUX_ORG_ID in place of INFLUX_ORG.",
    });
  }

  private ask<Answer>(
    doing: string,
    permission: string,
    request: (isRepeat: boolean) => Promise<Answer>,
  ): Promise<Answer> {
    return patiently(this.name, (isRepeat) =>
      request(isRepeat).catch((error) => {
        throw error instanceof CommandError ? error : explained(error, doing, permission, this.name);
      }),
    );
  }

  async version(): Promise<string> {
    const health = await this.ask("read the version", "read organizations", () =>
      new HealthAPI(this.client).getHealth(),
    );
    return health.version ?? "";
  }

  /** `doing` follows "Cannot" in an error. */
  async rows(doing: string, query: string): Promise<Row[]> {
    const dialect = { annotations: ["datatype", "group", "default"] };
    return this.ask(doing, "read buckets", async () => {
      const csv: string = await this.client.transport.request(
        `/api/v2/query?orgID=${encodeURIComponent(this.orgID)}`,
        { query, dialect },
        { method: "POST", headers: { "content-type": "application/json", accept: "text/csv" } },
      );
      return rowsIn(csv ?? "", doing);
    });
  }

  /** Line protocol, with times in nanoseconds. */
  async write(bucket: string, lines: string): Promise<void> {
    await this.ask(`write to ${bucket}`, "write buckets", () =>
      new WriteAPI(this.client).postWrite({ org: this.orgID, bucket, body: lines }),
    );
  }

  /** By the server's clock, which the tasks go by. */
  async now(): Promise<bigint> {
    const [row] = await this.rows("read the clock", 'import "array"\narray.from(rows: [{now: now()}])');
    const now = parseTime(String(row?.now));
    if (now === undefined) throw new CommandError(`${this.name} does not answer queries as InfluxDB does.`);
    return now;
  }

  /** The parsed answer of the 1.x API, with times in milliseconds. */
  influxQl(doing: string, { database, retentionPolicy }: Dbrp, query: string): Promise<unknown> {
    const parameters = new URLSearchParams({ db: database, rp: retentionPolicy, epoch: "ms", q: query });
    return this.ask(doing, "read buckets", () =>
      this.client.transport.request(`/query?${parameters}`, "", {
        method: "GET",
        headers: { accept: "application/json" },
      }),
    );
  }

  /** By id. */
  private async bucketNames(): Promise<Map<string | undefined, string>> {
    const names = new Map<string | undefined, string>();
    for (let offset = 0; ; offset += BUCKETS_A_PAGE) {
      const { buckets = [] } = await this.ask("list the buckets", "read buckets", () =>
        new BucketsAPI(this.client).getBuckets({ orgID: this.orgID, limit: BUCKETS_A_PAGE, offset }),
      );
      for (const { id, name } of buckets) names.set(id ?? name, name);
      if (buckets.length < BUCKETS_A_PAGE) return names;
    }
  }

  async buckets(): Promise<Set<string>> {
    return new Set((await this.bucketNames()).values());
  }

  /** Those of the buckets that the token may read. */
  async mappings(): Promise<Mapping[]> {
    const names = await this.bucketNames();
    const { content = [] } = await this.ask("list the DBRP mappings", "read buckets", () =>
      new DbrpsAPI(this.client).getDBRPs({ orgID: this.orgID }),
    );
    return content.flatMap(
      ({ database, retention_policy: retentionPolicy, bucketID, default: isDefault, virtual = false }) => {
        const bucket = names.get(bucketID);
        return bucket === undefined
          ? []
          : { database, retentionPolicy, bucket, isDefault, isVirtual: virtual };
      },
    );
  }

  async createBucket(name: string): Promise<void> {
    await this.ask(`create the bucket ${name}`, "write buckets", () =>
      new BucketsAPI(this.client).postBuckets({ body: { orgID: this.orgID, name, retentionRules: [] } }),
    );
  }

  async hasRecentPoints(bucket: string): Promise<boolean> {
    const query = fluxQuery`from(bucket: ${bucket}) |> range(start: -1h) |> first() |> keep(columns: ["_time"]) |> limit(n: 1)`;
    return (await this.rows(`read ${bucket}`, query.toString())).length > 0;
  }

  async secretKeys(): Promise<Set<string>> {
    const { secrets } = await this.ask("list the secrets", "read secrets", () =>
      new OrgsAPI(this.client).getOrgsIDSecrets({ orgID: this.orgID }),
    );
    return new Set(secrets ?? []);
  }

  async putSecrets(body: Readonly<Record<string, string>>): Promise<void> {
    await this.ask("store the secrets", "write secrets", () =>
      new OrgsAPI(this.client).patchOrgsIDSecrets({ orgID: this.orgID, body }),
    );
  }

  /** The server's own link to the next page loses the filters, so each request is made from the last id. */
  async tasks(name?: string): Promise<Task[]> {
    const all: Task[] = [];
    for (;;) {
      const { tasks = [] } = await this.ask("list the tasks", "read tasks", () =>
        this.tasksApi.getTasks({ orgID: this.orgID, name, limit: TASKS_A_PAGE, after: all.at(-1)?.id }),
      );
      all.push(...tasks);
      if (tasks.length < TASKS_A_PAGE) return all;
    }
  }

  task({ id, name }: Task): Promise<Task> {
    return this.ask(`read the task ${name}`, "read tasks", () => this.tasksApi.getTasksID({ taskID: id }));
  }

  /** A proxy may answer 503 to a request that went through, so a repeat looks before it creates. */
  private postTask(name: string, flux: string, description: string): Promise<Task> {
    return this.ask(`create the task ${name}`, "write tasks", async (isRepeat) => {
      const made = isRepeat
        ? (await this.tasks(name)).find((task) => task.description === description)
        : undefined;
      return made ?? this.tasksApi.postTasks({ body: { orgID: this.orgID, flux, description } });
    });
  }

  /** A token that may not read tasks is shown none, and so would create each anew at every deploy. */
  async createTask(name: string, flux: string, description: string): Promise<Task> {
    const task = await this.postTask(name, flux, description);
    this.readsTasks ||= await this.task(task).then(Boolean, async (error: unknown) => {
      if (error instanceof Forbidden) await this.deleteTask(task);
      throw error;
    });
    return task;
  }

  /** The server refuses a description that comes alone. */
  updateTask(
    { id, name }: Task,
    body: { flux?: string; status?: TaskStatus; description?: string },
  ): Promise<Task> {
    return this.ask(`update the task ${name}`, "write tasks", () =>
      this.tasksApi.patchTasksID({ taskID: id, body }),
    );
  }

  async deleteTask({ id, name }: Task): Promise<void> {
    await this.ask(`delete the task ${name}`, "write tasks", (isRepeat) =>
      this.tasksApi.deleteTasksID({ taskID: id }).catch((error) => {
        if (!(isRepeat && error instanceof HttpError && error.statusCode === 404)) throw error;
      }),
    );
  }
}
