/** The standard library: one row for each package. */
import { parseFlux } from "../../flux/parser.ts";
import { Builtin } from "../language/callable.ts";
import { type Export, type Library, lower } from "../language/lower.ts";
import type { File } from "../language/syntax.ts";
import type { Unit } from "../language/tree.ts";
import { GENERIC, typeOf, variable } from "../language/types.ts";
import { natureOf, type Value } from "../values/value.ts";
import { AGGREGATES } from "./aggregates.ts";
import { monitor, pagerduty, schema, slack, tickscript } from "./alerting.ts";
import { CELLS, setAll, tableFill } from "./cells.ts";
import { array, dict, experimentalJson, json, record, regexp, types } from "./collections.ts";
import { COLUMNS } from "./columns.ts";
import { COMPOSITES } from "./composites.ts";
import { csv } from "./csv.ts";
import { date, timezone } from "./date.ts";
import { debug } from "./debug.ts";
import { events } from "./events.ts";
import { EXTRACTION } from "./extraction.ts";
import { generate } from "./generate.ts";
import { geo } from "./geo.ts";
import { extendGroup, GROUPING } from "./grouping.ts";
import { HISTOGRAMS } from "./histograms.ts";
import { integral } from "./integral.ts";
import { interpolate } from "./interpolate.ts";
import { join } from "./join.ts";
import { math } from "./math.ts";
import { http, mqtt, requests, secrets } from "./network.ts";
import { ORDERING } from "./ordering.ts";
import type { Package } from "./package.ts";
import { pivot, unpivot } from "./pivot.ts";
import { quantile } from "./quantile.ts";
import { ROWS } from "./rows.ts";
import { SCALARS } from "./scalars.ts";
import { SELECTORS } from "./selectors.ts";
import { SERIES } from "./series.ts";
import { SMOOTHING } from "./smoothing.ts";
import { STORAGE } from "./storage.ts";
import { hex, strings } from "./strings.ts";
import { system } from "./system.ts";
import { WINDOWING } from "./windowing.ts";
import { to, wideTo } from "./writing.ts";

const PACKAGES: Readonly<Record<string, Package>> = {
  universe: {
    values: {
      ...SCALARS,
      ...EXTRACTION,
      ...STORAGE,
      ...ROWS,
      ...CELLS,
      ...ORDERING,
      ...COLUMNS,
      ...GROUPING,
      ...WINDOWING,
      ...AGGREGATES,
      ...SELECTORS,
      ...SERIES,
      ...SMOOTHING,
      ...HISTOGRAMS,
      integral,
      join,
      pivot,
      quantile,
      to,
      wideTo,
    },
    flux: COMPOSITES,
  },
  array,
  csv,
  date,
  dict,
  generate,
  http,
  interpolate,
  json,
  math,
  pagerduty,
  regexp,
  slack,
  strings,
  system,
  timezone,
  types,
  "contrib/bonitoo-io/hex": hex,
  "contrib/bonitoo-io/tickscript": tickscript,
  "contrib/tomhollingworth/events": events,
  experimental: {
    values: {
      group: extendGroup,
      set: setAll,
      to: wideTo,
      unpivot,
      addDuration: date.values!.add!,
      subDuration: date.values!.sub!,
      objectKeys: record.values!.keys!,
    },
  },
  "experimental/array": array,
  "experimental/geo": geo,
  "experimental/json": experimentalJson,
  "experimental/mqtt": mqtt,
  "experimental/record": record,
  "experimental/table": { values: { fill: tableFill } },
  "http/requests": requests,
  "influxdata/influxdb": { values: { ...STORAGE, to, wideTo } },
  "influxdata/influxdb/monitor": monitor,
  "influxdata/influxdb/schema": schema,
  "influxdata/influxdb/secrets": secrets,
  "influxdata/influxdb/v1": schema,
  "internal/debug": debug,
};

const units = new Map<Package, Unit>();

function exported(values: Package["values"], name: string): Export | undefined {
  if (!values || !Object.hasOwn(values, name)) return undefined;
  const value: Value = values[name]!;
  const nature = natureOf(value);
  return {
    value,
    type: value instanceof Builtin ? value.type : nature === "object" ? variable(GENERIC) : typeOf(nature),
  };
}

function unitOf(from: Package): Unit {
  let unit = units.get(from);
  if (unit) return unit;
  const own: Library = {
    ...STANDARD_LIBRARY,
    prelude: (name) => exported(from.values, name) ?? STANDARD_LIBRARY.prelude(name),
  };
  units.set(from, (unit = lower(parseFlux(from.flux!) as unknown as File, own, () => undefined)));
  return unit;
}

export const STANDARD_LIBRARY: Library = {
  has: (path) => Object.hasOwn(PACKAGES, path),
  member(path, name) {
    const from = PACKAGES[path]!;
    const builtin = exported(from.values, name);
    if (builtin || !from.flux) return builtin;
    const unit = unitOf(from);
    const binding = unit.scope.names.get(name);
    return binding && { unit, slot: binding.slot, type: binding.type };
  },
  prelude: (name) => STANDARD_LIBRARY.member("universe", name),
};
