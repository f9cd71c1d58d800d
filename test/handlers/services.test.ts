import { expect, test } from "vitest";
import type { HttpRequest } from "../../src/runtime/index.ts";
import { convertEstate, requestsOnRuntime } from "./estate.ts";
import { confOf, DATA, HANDLERS, meaningOf, recorded, scriptOf, secretOf } from "./services.ts";

const URL = "https://receiver.example.com";

/** A courier's request is built by the same code, so a few handlers of each sort are enough for it. */
const CASES = [
  ...Object.keys(HANDLERS).map((name) => [name, "inline"]),
  ...["opsGenie2-own", "post-template", "pushover-own", "httpPost"].map((name) => [name, "couriers"]),
];

test.each(CASES)("%s sends what Kapacitor sent, %s", { timeout: 60_000 }, async (name, delivery) => {
  const { tasks } = await convertEstate(
    {
      [`${name}.tick`]: scriptOf(name, URL),
      "kapacitor.conf": confOf(URL),
    },
    "--delivery",
    delivery,
  );
  const requests = (await requestsOnRuntime(tasks, DATA, (key) => secretOf(key, URL))) as HttpRequest[];
  const sent = requests.map((request) => meaningOf({ ...request, path: request.url.replace(URL, "") }));
  expect(sent).toEqual(recorded()[name]);
});
