/** The real server's side of a comparison. */
import { afterAll, beforeAll } from "vitest";
import { type Answer, NOW } from "../../test/runtime/answers.ts";
import { ServerError } from "../support/api.ts";
import { type Influxd, startInfluxd } from "../support/influxd.ts";
import type { Organization } from "../support/organization.ts";

/** One server for the file's tests. */
export function useInfluxd(): () => Influxd {
  let server: Influxd | undefined;
  beforeAll(async () => void (server = await startInfluxd()));
  afterAll(() => server?.stop());
  return () => server!;
}

export async function serverAnswer(organization: Organization, flux: string): Promise<Answer> {
  try {
    const csv = await organization.csv(flux, NOW);
    const error = /^,error,reference\r\n,(.*)/m.exec(csv)?.[1];
    return error === undefined ? { csv } : { error };
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    return { error: error.message };
  }
}
