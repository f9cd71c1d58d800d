/** An organization on a real InfluxDB: its own buckets, secrets, tasks and `_monitoring`. */
import { type Api, ServerError } from "./api.ts";
import { readRows, type Row } from "./csv.ts";

/** Old test data must not expire, and one long shard is quicker to make than many. */
const KEEP_FOR_EVER = {
  retentionRules: [{ type: "expire", everySeconds: 0, shardGroupDurationSeconds: 520 * 7 * 86400 }],
};
const ALL_ANNOTATIONS = ["group", "datatype", "default"];

export class Organization {
  private constructor(
    /** With the operator's token. */
    readonly api: Api,
    readonly url: string,
    readonly name: string,
    readonly id: string,
  ) {}

  static async create(api: Api, url: string, name: string): Promise<Organization> {
    const { id } = await api<{ id: string }>("POST", "/api/v2/orgs", { name });
    const organization = new Organization(api, url, name, id);
    const monitoring = (await organization.buckets()).get("_monitoring");
    await api("PATCH", `/api/v2/buckets/${monitoring}`, KEEP_FOR_EVER);
    return organization;
  }

  /** Ids by name. */
  async buckets(): Promise<Map<string, string>> {
    const path = `/api/v2/buckets?orgID=${this.id}&limit=100`;
    const { buckets } = await this.api<{ buckets: { name: string; id: string }[] }>("GET", path);
    return new Map(buckets.map(({ name, id }) => [name, id]));
  }

  /** Those that exist are left as they are. */
  async createBuckets(names: Iterable<string>): Promise<void> {
    const existing = await this.buckets();
    for (const name of new Set(names)) {
      if (!existing.has(name))
        await this.api("POST", "/api/v2/buckets", { orgID: this.id, name, ...KEEP_FOR_EVER });
    }
  }

  /** A token for this organization alone. Permissions are written as `read:buckets`. */
  async newToken(permissions: readonly string[]): Promise<string> {
    const { token } = await this.api<{ token: string }>("POST", "/api/v2/authorizations", {
      orgID: this.id,
      permissions: permissions.map((permission) => {
        const [action, type] = permission.split(":");
        return { action, resource: type === "orgs" ? { type, id: this.id } : { type, orgID: this.id } };
      }),
    });
    return token;
  }

  async putSecrets(secrets: Readonly<Record<string, string>>): Promise<void> {
    await this.api("PATCH", `/api/v2/orgs/${this.id}/secrets`, secrets);
  }

  /** Line protocol with times in nanoseconds, into a bucket that exists. */
  async write(bucket: string, lines: string): Promise<void> {
    await this.api("POST", `/api/v2/write?orgID=${this.id}&bucket=${encodeURIComponent(bucket)}`, lines);
  }

  /** Annotated CSV as the server sends it. An error that comes after the first table is a table of its own in there. */
  csv(flux: string, now?: string): Promise<string> {
    const request = { query: flux, now, dialect: { annotations: ALL_ANNOTATIONS } };
    return this.api<string>("POST", `/api/v2/query?orgID=${this.id}`, request);
  }

  /** Runs Flux, or a task once, at `now` (RFC 3339). Throws a `ServerError` if the run fails at any point. */
  async query(flux: string, now?: string): Promise<Row[]> {
    const rows = readRows(await this.csv(flux, now));
    const failure = rows.find((row) => "error" in row && "reference" in row && !("table" in row));
    if (failure) throw new ServerError(String(failure.error));
    return rows;
  }

  /** Frees the server's memory, for suites that make hundreds. */
  async remove(): Promise<void> {
    for (const [name, id] of await this.buckets()) {
      if (!name.startsWith("_")) await this.api("DELETE", `/api/v2/buckets/${id}`);
    }
    await this.api("DELETE", `/api/v2/orgs/${this.id}`);
  }
}
