import { describe, expect, test, vi } from "vitest";
import { isValidFlux, typeErrors } from "../../src/flux/check.ts";
import { emitFile } from "../../src/emit/emit.ts";
import * as b from "../../src/flux/build.ts";
import { isReservedName } from "../../src/flux/reserved.ts";
import { DEFINITIONS } from "../../src/tickscript-lib/generated/definitions.ts";

const HOUR = 3_600_000_000_000n;
const emit = (file) => emitFile({ header: [], settings: [], body: [], ...file }).text;
const printed = (value) =>
  emit({ body: [b.assign("x", value)] })
    .trim()
    .split("\n")
    .at(-1)
    .slice(4);
const importsOf = (text) => text.split("\n").filter((line) => line.startsWith("import "));

test("lays out a task", async () => {
  const long = b.and(
    ...["cpu", "host", "region", "rack"].map((tag) => b.binary(b.column(tag), "!=", b.str("unknown"))),
  );
  const schedule = b.record({
    name: b.str("a"),
    every: b.duration(48n * HOUR),
    offset: b.duration(25n * HOUR),
  });
  const text = emit({
    header: ["From a.tick", "", "two\nlines"],
    settings: [
      { type: "option", target: b.id("task"), value: schedule },
      b.assign("warn", b.float(70)),
      b.assign("crit", b.float(90)),
      b.assign("period", b.duration(-49n * HOUR), ["How far back"]),
    ],
    body: [
      b.assign(
        "points",
        b.pipe(
          b.call("from", { bucket: b.str("a/b") }),
          b.call("range", { start: b.id("period") }),
          b.call("filter", { fn: b.rowFn(long) }),
          b.call("map", { fn: b.rowFn(b.rowWith({ ok: long, "a b": b.call(b.imported("math", "NaN")) })) }),
        ),
      ),
      { type: "expression", value: b.pipe(b.id("points"), b.call("yield")) },
    ],
  });
  expect(await typeErrors(text)).toEqual([]);
  expect(text).toMatchInlineSnapshot(`
    "// From a.tick
    //
    // two
    // lines

    import "math"

    option task = {name: "a", every: 48h, offset: 25h}

    warn = 70.0
    crit = 90.0

    // How far back
    period = -2d1h

    points =
        from(bucket: "a/b")
            |> range(start: period)
            |> filter(fn: (r) =>
                r.cpu != "unknown" and r.host != "unknown" and r.region != "unknown" and r.rack != "unknown",
            )
            |> map(fn: (r) => ({r with
                ok: r.cpu != "unknown" and r.host != "unknown" and r.region != "unknown" and r.rack != "unknown",
                "a b": math.NaN(),
            }))

    points |> yield()
    "
  `);
});

test.each([
  [b.float(1e-7), "0.0000001"],
  [b.float(1.5e300), 'float(v: "1.5e+300")'],
  [b.float(-Infinity), 'float(v: "-Inf")'],
  [b.regex("^/var/\\d+$"), "/^\\/var\\/\\d+$/"],
  [b.regex("a\\x2eb"), 'regexp.compile(v: "a\\\\x2eb")'],
  [b.str("$5, ${x}, 5$"), '"$5, \\${x}, 5$"'],
  [b.text("$", b.id("y")), '"\\x24${y}"'],
])("spells literal %#", (value, expected) => {
  expect(printed(value)).toBe(expected);
});

test("refuses a statement that Flux would join to the one above", () => {
  expect(() => emit({ body: [{ type: "expression", value: b.array([]) }] })).toThrow("cannot start");
});

describe("imports", () => {
  test("get an alias only on a clash, and end with a plain one", async () => {
    const text = emit({
      body: [
        b.assign("sample", b.imported("experimental/array", "from")),
        b.assign("a", b.imported("array", "from")),
        b.assign("c", b.imported("influxdata/influxdb/sample", "list")),
      ],
    });
    expect(importsOf(text)).toEqual([
      'import experimentalArray "experimental/array"',
      'import influxdbSample "influxdata/influxdb/sample"',
      'import "array"',
    ]);
    expect(await typeErrors(text)).toEqual([]);
  });

  test("of supplied Flux are merged", async () => {
    const definition = "// Größe\nshout  = (v) => strings.toUpper(v: string(v: m.pi))";
    const text = emit({
      supplied: [`// é\nimport "strings"\nimport m "math"\n\n${definition}\n`],
      body: [b.assign("a", b.imported("strings", "trim")), b.assign("c", b.id("shout"))],
    });
    expect(importsOf(text)).toEqual(['import m "math"', 'import "strings"']);
    expect(text).toContain(definition);
    expect(await typeErrors(text)).toEqual([]);
  });
});

describe("the library", () => {
  test("gives a task only what it uses, above the settings that need it", async () => {
    const text = emit({
      settings: [b.assign("a", b.library("htmlEscaped")), b.assign("c", b.id("a")), b.assign("d", b.int(1))],
    });
    expect(text.match(/^\w+(?= =)/gm)).toEqual(["d", "goHtml", "htmlEscaped", "a", "c"]);
    expect(await typeErrors(text)).toEqual([]);
  });

  test("has no definition that hides a name of the prelude", () => {
    const hiding = DEFINITIONS.filter(({ name }) => isValidFlux(`x = ${name}`));
    expect(hiding).toEqual([]);
  });

  test("keeps its names from the script's vars", () => {
    expect(["htmlEscaped", "strings", "from", "then", "crit"].filter(isReservedName)).toHaveLength(4);
  });

  test.each([
    ["a fitting call", "padded", { v: b.str("a"), width: b.int(2), pad: b.str(" ") }, true],
    ["a wrong type", "padded", { v: b.str("a"), width: b.str("2"), pad: b.str(" ") }, false],
    ["a missing argument", "padded", { v: b.str("a") }, false],
    ["a constraint that is met", "columnNamed", { r: b.record({ a: b.int(1) }), name: b.str("a") }, true],
    ["a constraint that is not", "columnNamed", { r: b.int(1), name: b.str("a") }, false],
  ])("checks %s in an outline as in the whole task", (_, name, args, isValid) => {
    const { text, outline } = emitFile({
      header: [],
      settings: [],
      body: [b.assign("x", b.call(b.library(name), args))],
    });
    expect(outline).toContain(`builtin ${name} :`);
    expect([text, outline].map(isValidFlux)).toEqual([isValid, isValid]);
  });

  test("says which name it lacks", () => {
    expect(() => printed(b.library("nothing"))).toThrow("does not define nothing");
  });
});

test("a type error has its place, and nothing is logged", async () => {
  const logs = ["error", "warn", "info", "log"].map((level) => vi.spyOn(console, level));
  expect(await typeErrors('a = 1\nb = a + "c"')).toEqual([
    { message: "expected int but found string", line: 2, column: 9 },
  ]);
  expect(await typeErrors("a = (")).not.toEqual([]);
  expect(logs.flatMap((log) => log.mock.calls)).toEqual([]);
});
