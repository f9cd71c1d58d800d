import { expect, test } from "vitest";
import { loadFlux, runTasks, Store } from "../../src/runtime/index.ts";

const SECOND = 1_000_000_000n;
const TASK = `import "array"
import "http"
import "system"

option task = {name: "clock", every: 1m, offset: 15s}

first = http.post(url: "http://receiver.invalid/", data: bytes(v: string(v: system.time())))
second = http.post(url: "http://receiver.invalid/", data: bytes(v: string(v: first)))

array.from(rows: [{second}])
`;

async function runsWith(answer?: (_request: unknown, wallClock: bigint) => number | undefined) {
  return runTasks([await loadFlux(TASK)], { store: new Store(), start: 0n, stop: 120n * SECOND, answer });
}

test("system.time() is when the run starts", async () => {
  expect((await runsWith()).map(({ requests }) => requests[0]!.body)).toEqual([
    "1970-01-01T00:01:15.000000000Z",
    "1970-01-01T00:02:15.000000000Z",
  ]);
});

test("a request that is refused gives its status and is not recorded", async () => {
  let asked = 0;
  const [run] = await runsWith(() => (asked++ ? 200 : 503));
  expect(run!.requests.map(({ body }) => body)).toEqual(["503"]);
});

test("a receiver that hangs up ends the run", async () => {
  const runs = await runsWith((_request, wallClock) => (wallClock < 100n * SECOND ? undefined : 200));
  expect(runs.map(({ error }) => error?.message)).toEqual([expect.stringContaining("EOF"), undefined]);
});
