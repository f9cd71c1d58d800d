/** A real InfluxDB. */
import { join } from "node:path";
import { apiAt } from "./api.ts";
import { Organization } from "./organization.ts";
import { type ServerProcess, startServer } from "./server-process.ts";

export interface Influxd extends ServerProcess {
  /** Takes milliseconds, so each test can have its own. */
  newOrganization(): Promise<Organization>;
}

const OPERATOR_TOKEN = "operator-token";

export async function startInfluxd(): Promise<Influxd> {
  const server = await startServer("influxd", {
    readyPath: "/api/v2/setup",
    args: (address, folder) => [
      `--http-bind-address=${address}`,
      ...["bolt", "engine", "sqlite"].map((store) => `--${store}-path=${join(folder, store)}`),
      "--reporting-disabled",
      "--ui-disabled",
      "--log-level=error",
    ],
  });
  const api = apiAt(server.url, { Authorization: `Token ${OPERATOR_TOKEN}` });
  await api("POST", "/api/v2/setup", {
    username: "operator",
    org: "first",
    bucket: "first",
    token: OPERATOR_TOKEN,
  });
  let organizations = 0;
  return { ...server, newOrganization: () => Organization.create(api, server.url, `org${++organizations}`) };
}
