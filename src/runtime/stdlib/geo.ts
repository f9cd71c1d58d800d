/** Distances between two positions. */
import { fail, unsupported } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { type FluxRecord, record } from "../values/record.ts";
import type { Package } from "./package.ts";

const EARTH_RADIUS: Readonly<Record<string, number>> = {
  m: 6_371_010,
  km: 6371.01,
  mile: 6371.01 / 1.609344,
};

function radiansOf(position: FluxRecord): [number, number] {
  if (position.values.length !== 2 || !position.shape.has("lat"))
    unsupported("a region or a geometry that is not one position");
  return ["lat", "lon"].map((label) => ((position.get(label) as number) * Math.PI) / 180) as [number, number];
}

function distance(from: FluxRecord, to: FluxRecord, units: FluxRecord): number {
  const [[lat1, lon1], [lat2, lon2]] = [radiansOf(from), radiansOf(to)];
  const haversine =
    Math.sin((lat2 - lat1) / 2) ** 2 + Math.cos(lat1) * Math.cos(lat2) * Math.sin((lon2 - lon1) / 2) ** 2;
  return (
    2 *
    Math.asin(Math.sqrt(haversine)) *
    (EARTH_RADIUS[units.get("distance") as string] ?? fail("invalid unit of distance"))
  );
}

export const geo: Package = {
  values: {
    _distance: builtin("(region: A, geometry: B, units: C) => float", distance),
    _kilometres: record({ distance: "km" }),
  },
  flux: `
units = _kilometres
ST_Distance = (region, geometry, units=units) => _distance(region, geometry, units)
ST_DWithin = (region, geometry, distance, units=units) => _distance(region, geometry, units) <= distance`,
};
