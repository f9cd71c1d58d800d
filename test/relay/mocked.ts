import { loadFlux, runFlux } from "../../src/runtime/index.ts";
import { MockInfluxdb, TOKEN } from "../cli/mock-influxdb.ts";
import { at } from "../handlers/estate.ts";
import type { Influx } from "./estate.ts";

/** The bundled runtime behind InfluxDB's API, with a clock that moves. */
export async function mockedInflux(): Promise<Influx & { mock: MockInfluxdb }> {
  const mock = await MockInfluxdb.start();
  const tick = (): bigint => {
    const wall = BigInt(Date.now()) * 1_000_000n;
    return (mock.now = wall > mock.now ? wall : mock.now + 1n);
  };
  mock.instead = () => void tick();
  return {
    mock,
    url: mock.url,
    org: "acme",
    token: TOKEN,
    write: async (bucket, lines) => mock.write(lines, bucket),
    async run(flux, seconds) {
      const { error } = runFlux(await loadFlux(flux), {
        store: mock.store,
        now: at(seconds),
        wallClock: tick(),
      });
      if (error) throw error;
    },
  };
}
