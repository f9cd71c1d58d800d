/** What InfluxDB's refusals mean to the user. */
import { HttpError } from "@influxdata/influxdb-client";
import { Busy, isBusyStatus, unreachable } from "../connection.ts";
import { CommandError } from "../errors.ts";

/** The server understood the request, and the token may not make it. */
export class Forbidden extends CommandError {}

/** `permission` is what the request needs. */
export function explained(error: unknown, doing: string, permission: string, server: string): Error {
  if (!(error instanceof HttpError)) return unreachable(server, error);
  const { statusCode, headers, json } = error;
  if (isBusyStatus(statusCode)) return new Busy(statusCode, [headers?.["retry-after"] ?? []].flat()[0]);
  // What is not JSON is some proxy's page, and may be long.
  const message = `Cannot ${doing}: ${json ? error.message : `${server} answers ${error.statusMessage}`} (HTTP ${statusCode}).`;
  // The tasks API calls a missing permission an internal error.
  if (![401, 403].includes(statusCode) && !/unauthorized$/.test(error.message))
    return new CommandError(message);
  return new Forbidden(message, {
    hint: `Check that the token (INFLUX_TOKEN, or the influx CLI's config) is valid, and may ${permission}.`,
  });
}
