export interface TestCase {
  readonly name: string;
  readonly failure?: { readonly message: string; readonly text: string };
  readonly skipped?: string;
  readonly output?: string;
}

/** XML 1.0 has no way to write most control characters, or half of a surrogate pair. */
const escaped = (text: string): string =>
  text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[<>&"'\r]/g, (character) => `&#${character.charCodeAt(0)};`);

const attribute = (text: string): string => `"${escaped(text).replace(/[\n\t]/g, " ")}"`;

function testCase(suite: string, { name, failure, skipped, output }: TestCase): string {
  const children = [
    failure && `<failure message=${attribute(failure.message)}>${escaped(failure.text)}</failure>`,
    skipped && `<skipped message=${attribute(skipped)}/>`,
    output && `<system-out>${escaped(output)}</system-out>`,
  ].flatMap((child) => (child ? `      ${child}\n` : []));
  const opening = `    <testcase classname=${attribute(suite)} name=${attribute(name)}`;
  return children.length > 0 ? `${opening}>\n${children.join("")}    </testcase>` : `${opening}/>`;
}

export function junitXml(suite: string, cases: readonly TestCase[]): string {
  const count = (key: keyof TestCase) => cases.filter((each) => each[key]).length;
  const totals = `name=${attribute(suite)} tests="${cases.length}" failures="${count("failure")}" errors="0"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="${count("skipped")}">`,
    ...cases.map((each) => testCase(suite, each)),
    "  </testsuite>",
    "</testsuites>",
  ].join("\n");
}
