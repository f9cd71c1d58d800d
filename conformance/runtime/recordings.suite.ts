/** The cases' recordings are what real Kapacitor answers. With `--record`, they are written anew. */
import { existsSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CASES, parseRecording, partingOf, pathOf, readCase, recordedIn } from "../../test/cases/case.ts";
import { RECORDING } from "../support/recording-mode.ts";
import { replayed } from "./on-kapacitor.ts";
import { useInfluxd } from "./server.ts";

const server = useInfluxd();

test.each(CASES)("%s", async (name) => {
  const subject = readCase(name);
  const answer = await replayed(subject, server());
  const recording = parseRecording(answer);
  expect(recording.error).toBeUndefined();
  if (RECORDING) {
    // A case with no data file of its own keeps its data in the recording.
    const data = existsSync(pathOf(name, ".lp")) ? "" : `,"data":${JSON.stringify(subject.data)}`;
    writeFileSync(pathOf(name, ".kapacitor.json.gz"), gzipSync(`${answer.trim().slice(0, -1)}${data}}`));
  } else {
    expect(partingOf(subject, recordedIn({ ...subject, recording }), recordedIn(subject))).toBeUndefined();
  }
});
