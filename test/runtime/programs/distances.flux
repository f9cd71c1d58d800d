import "experimental/geo"
import "influxdata/influxdb/schema"

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._measurement == "van")
    |> schema.fieldsAsCols()
    |> map(fn: (r) => ({r with away: geo.ST_Distance(region: {lat: 52.5, lon: 13.4}, geometry: {lat: r.lat, lon: r.lon})}))
// ---
option geo.units = {distance: "mile"}

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._measurement == "van")
    |> schema.fieldsAsCols()
    |> map(fn: (r) => ({r with away: geo.ST_Distance(region: {lat: 52.5, lon: 13.4}, geometry: {lat: r.lat, lon: r.lon})}))
// ---
option geo.units = {distance: "m"}

from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._measurement == "van")
    |> schema.fieldsAsCols()
    |> map(fn: (r) => ({r with away: geo.ST_Distance(region: {lat: 52.5, lon: 13.4}, geometry: {lat: r.lat, lon: r.lon})}))
