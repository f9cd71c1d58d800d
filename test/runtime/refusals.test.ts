import { expect, test } from "vitest";
import { type FluxError, type Limits, loadFlux, runFlux, Store } from "../../src/runtime/index.ts";

const ROWS = 'import "generate"\ngenerate.from(start: -1h, stop: 0s, count: 100, fn: (n) => n)\n';

async function errorOf(flux: string, limits: Partial<Limits> = {}): Promise<FluxError | undefined> {
  try {
    return runFlux(await loadFlux(flux), { store: new Store(), now: 10n ** 18n, limits }).error;
  } catch (error) {
    return error as FluxError;
  }
}

test("a function that the runtime lacks is refused at its place", async () => {
  expect(await errorOf(`${ROWS}  |> kaufmansAMA(n: 3)`)).toMatchObject({
    kind: "unsupported",
    message: "kaufmansAMA is not in the bundled runtime",
    place: { line: 3, column: 6 },
  });
});

test("a type error is reported at its line", async () => {
  expect(await errorOf(`${ROWS}  |> limit(n: "3")`)).toMatchObject({ kind: "invalid", place: { line: 3 } });
});

test.each([
  ["rows", ROWS, 99],
  ["windows", `${ROWS} |> range(start: -1h) |> window(every: 1ns, createEmpty: true)`, 500],
  ["seconds", ROWS, -1],
])("a program stops at the limit of %s", async (limit, flux, most) => {
  expect(await errorOf(flux, { [limit]: most })).toMatchObject({
    kind: "limit",
    message: expect.stringContaining(`limit of ${most} ${limit}`),
  });
});
