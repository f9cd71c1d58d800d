/** The nodes at which points enter a script. */
import { ANY, duration, field, flag, required, STRING, string } from "./property.ts";
import { conjunction, dimensions, queryGrouping, select } from "./special.ts";
import type { NodeSpec } from "./spec.ts";

const schedule = {
  period: duration(),
  every: duration(),
  align: flag,
  cron: string(),
  offset: duration(),
  cluster: string(),
};

export const SOURCES = {
  stream: { wants: "stream", provides: "stream", args: {}, properties: {} },
  batch: { wants: "nothing", provides: "batch", args: {}, properties: {} },
  from: {
    args: {},
    properties: {
      database: string(),
      retentionPolicy: string(),
      measurement: string(),
      where: conjunction,
      groupBy: dimensions,
      groupByMeasurement: flag,
      truncate: duration(),
      round: duration(),
    },
  },
  query: {
    args: { query: select },
    properties: {
      ...schedule,
      alignGroup: flag,
      groupBy: queryGrouping,
      groupByMeasurement: flag,
      fill: field(ANY, undefined),
    },
    aliases: { queryStr: "query" },
  },
  queryFlux: {
    args: { query: required(STRING) },
    properties: { ...schedule, org: string(), orgID: string() },
    aliases: { queryStr: "query" },
  },
} satisfies Record<string, NodeSpec>;
