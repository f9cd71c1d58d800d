/**
 * The questions that a survey asks of one bucket. Each is answered from InfluxDB's index, or from a few points of a few
 * series. They are in InfluxQL where Flux would have to read every series: for types, and for a sample.
 */
import { flux, fluxDuration } from "@influxdata/influxdb-client";
import * as z from "zod";
import type { Dbrp } from "../../src/estate/settings.ts";
import type { FieldType } from "../../src/estate/survey.ts";
import type { Server } from "../deploy/server.ts";
import { CommandError } from "../errors.ts";

export const SAMPLED_SERIES = 200;

const TYPES: Readonly<Record<string, FieldType>> = {
  float: "float",
  integer: "int",
  unsigned: "uint",
  string: "string",
  boolean: "bool",
};

const seriesShape = z.object({
  tags: z.record(z.string(), z.string()).optional(),
  columns: z.array(z.string()),
  values: z.array(z.array(z.unknown())).default([]),
});
const answerShape = z.object({
  results: z.array(z.object({ series: z.array(seriesShape).default([]), error: z.string().optional() })),
});

const quoted = (name: string): string => `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

export type Queries = Pick<Server, "rows" | "influxQl">;

export class Database {
  /** `dbrp` is any that is mapped to the bucket. Only data of the last `since` nanoseconds counts. */
  constructor(
    private readonly server: Queries,
    private readonly bucket: string,
    private readonly dbrp: Dbrp,
    private readonly since: bigint,
  ) {}

  private async select(query: string): Promise<z.infer<typeof seriesShape>[]> {
    const doing = `survey ${this.bucket}`;
    const { data } = answerShape.safeParse(await this.server.influxQl(doing, this.dbrp, query));
    const [result] = data?.results ?? [];
    if (result && !result.error) return result.series;
    throw new CommandError(`Cannot ${doing}: ${result?.error ?? "the answer is not one of InfluxDB's"}.`);
  }

  private async values(query: (scope: unknown) => unknown): Promise<unknown[]> {
    const scope = flux`bucket: ${this.bucket}, start: ${fluxDuration(`-${this.since}ns`)}`;
    const imports = 'import "influxdata/influxdb"\nimport "influxdata/influxdb/schema"\n';
    const rows = await this.server.rows(`survey ${this.bucket}`, imports + String(query(scope)));
    return rows.map((row) => row._value);
  }

  async measurements(): Promise<string[]> {
    return (await this.values((scope) => flux`schema.measurements(${scope})`)).map(String).sort();
  }

  async seriesCount(name: string): Promise<number> {
    const [count = 0] = await this.values(
      (scope) => flux`influxdb.cardinality(${scope}, predicate: (r) => r._measurement == ${name})`,
    );
    return Number(count);
  }

  async tags(name: string): Promise<string[]> {
    const keys = await this.values(
      (scope) => flux`schema.measurementTagKeys(${scope}, measurement: ${name})`,
    );
    return keys.map(String).filter((key) => !["_start", "_stop", "_measurement", "_field"].includes(key));
  }

  /** The names are the recent ones. The types are all that each has had, since InfluxQL tells them for no shorter time. */
  async fields(name: string): Promise<Map<string, FieldType[]>> {
    const recent = await this.values(
      (scope) => flux`schema.measurementFieldKeys(${scope}, measurement: ${name})`,
    );
    const [keys] = await this.select(`SHOW FIELD KEYS FROM ${quoted(name)}`);
    const fields = new Map<string, FieldType[]>();
    for (const [key, spelled] of keys?.values ?? []) {
      const [field, type] = [String(key), TYPES[String(spelled)]];
      if (type && recent.includes(field))
        fields.set(field, [...new Set([...(fields.get(field) ?? []), type])]);
    }
    return fields;
  }

  /** The times of the last `points` points within `period`, to the millisecond, for each sampled series. */
  async latestTimes(
    name: string,
    fields: readonly string[],
    points: number,
    period = this.since,
  ): Promise<Map<string, bigint[]>> {
    const selected = fields.map((field) => `${quoted(field)}::field`).join(", ");
    const sample = await this.select(
      `SELECT ${selected} FROM ${quoted(name)} WHERE time > now() - ${period}ns AND time <= now() ` +
        `GROUP BY * ORDER BY time DESC LIMIT ${points} SLIMIT ${SAMPLED_SERIES}`,
    );
    return new Map(
      sample.map(({ tags = {}, values }) => [
        JSON.stringify(Object.entries(tags).filter(([, value]) => value)),
        values.map(([time]) => BigInt(Number(time)) * 1_000_000n),
      ]),
    );
  }
}
