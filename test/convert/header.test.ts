import fc from "fast-check";
import { expect, test } from "vitest";
import { readDirectives } from "../../src/convert/directives.ts";
import { headerLines, readHeader, seal } from "../../src/convert/header.ts";
import { assignKeys } from "../../src/convert/keys.ts";
import { emitFile } from "../../src/emit/emit.ts";

test("a header reads back as it was written, whatever its names and caveats hold", () => {
  const piece = fc.constantFrom(
    "a",
    "é",
    " ",
    ", ",
    '"',
    "\\",
    "\n",
    "\r",
    "\u2028",
    "key: x",
    "checksum: 1",
    "// ",
  );
  const name = fc.array(piece, { minLength: 1 }).map((pieces) => pieces.join(""));
  const names = fc.array(name);
  const header = fc.record({
    ...{ source: name, key: name, part: name, state: name, reads: names, writes: names, secrets: names },
    verdict: fc.constantFrom("exact", "partial"),
    status: fc.constantFrom("active", "inactive"),
  });
  const readsBack = fc.property(header, name, (written, text) => {
    const lines = [...headerLines(written, [{ code: "c", text }]), "", "status: inactive", "part: mine"];
    const flux = seal(emitFile({ header: lines, settings: [], body: [] }).text);
    expect(readHeader(flux)).toMatchObject({ ...written, edited: false });
    expect(readHeader(`${flux}x = 1\n`).edited).toBe(true);
  });
  fc.assert(readsBack, { seed: 1 });
});

test("a header of the first release stays readable", () => {
  const flux =
    "// Converted by tick2flux from cpu.tick\n// verdict: exact\n// key: eu/cpu\n// checksum: 0\n\nx = 1\n";
  expect(readHeader(`// Our licence\n\n${flux}`)).toMatchObject({
    source: "cpu.tick",
    key: "eu/cpu",
    edited: true,
  });
  expect(readHeader(`x = 1\n${flux}`)).toBeUndefined();
});

test("keys are always distinct", () => {
  const word = fc.constantFrom("a", "b", "a/b", "a~2");
  const claim = fc.record(
    { id: word, folder: word, pinned: word, inherited: word },
    { requiredKeys: ["id", "folder"] },
  );
  const distinct = fc.property(
    fc.array(claim),
    (claims) => new Set(assignKeys(claims)).size === claims.length,
  );
  fc.assert(distinct, { seed: 1 });
});

test("a directive inside a string is none", () => {
  const text = "var a = '''\n// tick2flux: key no\n'''\nvar b = 'http://h' // tick2flux: key yes\n";
  expect(readDirectives(text).key).toBe("yes");
});
