/** InfluxDB for a token that may only read and write a bucket or two. It tries nothing again: the relay's loop does. */
import { HttpError, InfluxDB } from "@influxdata/influxdb-client";
import { type Tls, unreachable } from "../connection.ts";
import { findAccount } from "../deploy/account.ts";
import { type Row, rowsIn } from "../deploy/rows.ts";
import { CommandError } from "../errors.ts";
import { agentFor, routeTo } from "../proxy.ts";

const TIMEOUT_MS = 20_000;

/** InfluxDB answered, and would say the same again. */
export class Rejected extends CommandError {
  /** It is the token or the organization that is wrong, and not the request. */
  get isAboutAccess(): boolean {
    return this.hint !== undefined;
  }
}

export class Database {
  private readonly account = findAccount();
  private readonly client: InfluxDB;
  private clock = { server: 0n, own: 0n };

  constructor(tls: Tls) {
    const { url, token } = this.account;
    this.client = new InfluxDB({
      url: url.origin + url.pathname.replace(/\/+$/, ""),
      token,
      timeout: TIMEOUT_MS,
      transportOptions: { ...tls, agent: agentFor(url) },
    });
  }

  private async post(
    doing: string,
    path: string,
    body: unknown,
    more: Record<string, string> = {},
  ): Promise<string> {
    const query = new URLSearchParams({ ...this.account.organization, ...more });
    const headers = {
      "content-type": typeof body === "string" ? "text/plain" : "application/json",
      accept: "text/csv",
    };
    const server = routeTo(this.account.url);
    try {
      return (
        (await this.client.transport.request(`/api/v2/${path}?${query}`, body, {
          method: "POST",
          headers,
        })) ?? ""
      );
    } catch (error) {
      if (!(error instanceof HttpError)) throw unreachable(server, error);
      const { json, message, statusCode, statusMessage } = error;
      const hint = [401, 403, 404].includes(statusCode)
        ? "Check INFLUX_ORG, and that INFLUX_TOKEN has --read-orgs and may read and write the state bucket and _monitoring."
        : undefined;
      const why = json ? message : `${server} answers ${statusMessage}`;
      const Kind = hint || [400, 413, 422].includes(statusCode) ? Rejected : CommandError;
      throw new Kind(`Cannot ${doing}: ${why} (HTTP ${statusCode}).`, { hint });
    }
  }

  async rows(query: string): Promise<Row[]> {
    const dialect = { annotations: ["datatype", "group", "default"] };
    return rowsIn(await this.post("read from InfluxDB", "query", { query, dialect }), "read from InfluxDB");
  }

  async write(bucket: string, lines: readonly string[]): Promise<void> {
    await this.post(`write to ${bucket}`, "write", lines.join("\n"), { bucket });
  }

  async setClock(): Promise<void> {
    const [row] = await this.rows('import "array"\narray.from(rows: [{now: int(v: now())}])');
    if (typeof row?.now !== "bigint")
      throw new CommandError(`${routeTo(this.account.url)} does not answer queries as InfluxDB does.`);
    this.clock = { server: row.now, own: process.hrtime.bigint() };
  }

  /** By the server's clock, which stamps the requests. It lags by the time that an answer takes, and never leads. */
  now(): bigint {
    return this.clock.server + process.hrtime.bigint() - this.clock.own;
  }
}
