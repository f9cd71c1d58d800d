/** `verify --report`: one page that loads nothing from outside. Its script builds the page from data, as text and never as markup. */
import { createHash } from "node:crypto";
import { writeFileAtomically } from "../files/write.ts";
import { checkReplaceable } from "../formats/own-file.ts";
import { SCRIPT, STYLE } from "./generated/page.ts";
import type { Entry } from "./page/entry.ts";
import type { Verified } from "./replay.ts";
import { detailsOf, summaryOf } from "./text.ts";

const OPENING =
  '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="tick2flux">';

const entryOf = ({ outcome: { conversion }, tasks, result }: Verified): Entry => ({
  source: conversion.source,
  text: conversion.shownText,
  verdict: conversion.verdict,
  status: result.status,
  summary: summaryOf(result),
  details: detailsOf(result),
  caveats: conversion.diagnostics
    .filter(({ severity }) => severity !== "note")
    .map(({ code, line, message }) => ({ code, line, message })),
  tasks: tasks.map(({ path, flux }) => ({ path, flux })),
  chart: result.chart,
});

function pageOf(verified: readonly Verified[]): string {
  const data = JSON.stringify(verified.map(entryOf)).replaceAll("<", "\\u003c");
  const hash = createHash("sha256").update(SCRIPT).digest("base64");
  return `${OPENING}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>tick2flux verification</title>
<style>${STYLE}</style>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="entries">${data}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

export function writeReport(path: string, verified: readonly Verified[]): void {
  checkReplaceable(path, OPENING, "report");
  writeFileAtomically(path, pageOf(verified));
}
