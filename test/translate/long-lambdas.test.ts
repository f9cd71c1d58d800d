import { expect, test } from "vitest";
import { convert, verify } from "../../cli/library/index.ts";

const OPTIONS = { dbrp: "telegraf.autogen" };
const chain = (count, operator, term) =>
  Array.from({ length: count }, (_, n) => term(n)).join(` ${operator} `);
const alerting = (lambda) =>
  `stream|from().measurement('cpu').groupBy('host')|alert().crit(lambda: ${lambda})`;
const at = (index) => `${1_767_571_200 + 10 * index}000000000`;

test.each([
  ["OR", (n) => `"host" == 'h${n}'`, 2],
  ["AND", (n) => `"host" != 'h${n}'`, 1],
])("490 comparisons of a tag joined by %s", { timeout: 60_000 }, async (operator, term, events) => {
  const data = ["h0", "h489", "h490"].map((host, index) => `cpu,host=${host} v=1 ${at(index)}`).join("\n");
  const script = alerting(chain(490, operator, term));
  expect(await verify(script, { ...OPTIONS, data })).toMatchObject({ status: "same", events });
});

test("a long chain of fields stops at the first that holds or is missing", { timeout: 60_000 }, async () => {
  const fields = (hot, missing) =>
    Array.from({ length: 100 }, (_, n) => (n === missing ? [] : `f${n}=${n === hot ? 9 : 0}`)).flat();
  const data = [fields(99, -1), fields(55, 70), fields(70, 55), fields(-1, -1)]
    .map((each, index) => `cpu,host=h${index} ${each.join()} ${at(index)}`)
    .join("\n");
  const script = alerting(chain(100, "OR", (n) => `"f${n}" > 1.0`));
  expect(await verify(script, { ...OPTIONS, data })).toMatchObject({ status: "same", events: 2 });
});

test("a sum that Flux cannot nest is past a limit, and no fault of the converter", async () => {
  const { diagnostics } = await convert(alerting(`${chain(200, "+", () => '"v"')} > 1.0`), OPTIONS);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toMatchObject([{ code: "over-limit" }]);
});
