import { expect, test } from "vitest";
import type { HttpRequest } from "../../src/runtime/index.ts";
import { convertEstate, requestsOnRuntime } from "./estate.ts";
import { confOf, DATA, HANDLERS, meaningOf, recorded, scriptOf, secretOf } from "./services.ts";

const URL = "https://receiver.example.com";

test.each(Object.keys(HANDLERS))("%s sends what Kapacitor sent", { timeout: 60_000 }, async (name) => {
  const { tasks } = await convertEstate({
    [`${name}.tick`]: scriptOf(name, URL),
    "kapacitor.conf": confOf(URL),
  });
  const requests = (await requestsOnRuntime(tasks, DATA, (key) => secretOf(key, URL))) as HttpRequest[];
  const sent = requests.map((request) => meaningOf({ ...request, path: request.url.replace(URL, "") }));
  expect(sent).toEqual(recorded()[name]);
});
