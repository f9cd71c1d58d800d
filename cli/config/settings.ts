import {
  DEFAULT_SETTINGS,
  type Settings,
  type Timing,
  TIMING_SETTINGS,
  withTiming,
} from "../../src/estate/settings.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";
import type { Config } from "./schema.ts";
import { DBRP, DELAY, INTERVAL } from "./values.ts";

export function timingOf(given: Pick<Config, keyof Timing>): Timing {
  const set = TIMING_SETTINGS.filter((name) => given[name] !== undefined);
  return Object.fromEntries(set.map((name) => [name, DELAY.read(String(given[name]))]));
}

/** What a valid configuration means to the converter. */
export function settingsOf(config: Config): Settings {
  const udfs = Object.entries(config.udfs ?? {}).map(([name, udf]) => [
    name,
    { source: readTextFile(udf.file, MEBIBYTE), function: udf.function ?? name },
  ]);
  return {
    ...withTiming(DEFAULT_SETTINGS, timingOf(config)),
    estate: config.estate,
    dbrps: [config.dbrp ?? []].flat().flatMap((dbrp) => DBRP.read(dbrp) ?? []),
    buckets: config.buckets ?? DEFAULT_SETTINGS.buckets,
    stateBucket: config.stateBucket ?? DEFAULT_SETTINGS.stateBucket,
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
