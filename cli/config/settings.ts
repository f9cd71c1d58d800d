import { DEFAULT_SETTINGS, type Settings } from "../../src/estate/settings.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import type { Config } from "./schema.ts";
import { DBRP, DELAY, INTERVAL } from "./values.ts";

/** What a valid configuration means to the converter. */
export function settingsOf(config: Config): Settings {
  const udfs = Object.entries(config.udfs ?? {}).map(([name, udf]) => [
    name,
    { source: readTextFile(udf.file, MEBIBYTE), function: udf.function ?? name },
  ]);
  return {
    estate: config.estate,
    dbrps: [config.dbrp ?? []].flat().flatMap((dbrp) => DBRP.read(dbrp) ?? []),
    buckets: config.buckets ?? DEFAULT_SETTINGS.buckets,
    stateBucket: config.stateBucket ?? DEFAULT_SETTINGS.stateBucket,
    every: INTERVAL.read(config.every ?? "") ?? DEFAULT_SETTINGS.every,
    offset: DELAY.read(config.offset ?? "") ?? DEFAULT_SETTINGS.offset,
    offsetGiven: config.offset !== undefined,
    requestTimeout: INTERVAL.read(config.requestTimeout ?? "") ?? DEFAULT_SETTINGS.requestTimeout,
    delivery: config.delivery ?? DEFAULT_SETTINGS.delivery,
    retryFor: INTERVAL.read(config.retryFor ?? "") ?? DEFAULT_SETTINGS.retryFor,
    teamsFormat: config.teamsFormat ?? DEFAULT_SETTINGS.teamsFormat,
    timeZone: config.timeZone ?? DEFAULT_SETTINGS.timeZone,
    udfs: Object.fromEntries(udfs),
    relay: config.relay || config.relayHttp,
    relayHttp: config.relayHttp,
    mail: config.mail,
    webhooks: config.webhooks ?? DEFAULT_SETTINGS.webhooks,
    redirectAlerts: config.redirectAlerts,
    redirectWrites: config.redirectWrites,
  };
}
