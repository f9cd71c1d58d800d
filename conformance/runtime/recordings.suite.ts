/** The cases' recordings are what real Kapacitor answers. With `--record`, they are written anew. */
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { formatTime } from "../../src/runtime/index.ts";
import {
  type Case,
  CASES,
  parseRecording,
  partingOf,
  pathOf,
  readCase,
  recordedIn,
} from "../../test/cases/case.ts";
import { enginePath } from "../engines/build.ts";
import { RECORDING } from "../support/recording-mode.ts";
import { writePoints } from "./on-server.ts";
import { useInfluxd } from "./server.ts";

const server = useInfluxd();

/** A batch script sends its queries to InfluxDB. */
async function influxWith({ points }: Case): Promise<{ address: string; token: string }> {
  const organization = await server().newOrganization();
  onTestFinished(() => organization.remove());
  await organization.createBuckets(points.map(({ bucket }) => bucket));
  await writePoints(organization, points);
  return {
    address: new URL(organization.url).host,
    token: await organization.newToken(["read:buckets", "read:dbrp"]),
  };
}

/** The answer stays a text, as its durations can pass 2^53. */
async function replayed(subject: Case): Promise<string> {
  const { id: name, script, vars, data, start, end } = subject;
  const influx = /\bbatch\b/.test(script) ? await influxWith(subject) : undefined;
  const request = {
    name,
    script,
    vars,
    data,
    influx,
    dbrp: "telegraf/autogen",
    start: formatTime(start),
    end: formatTime(end),
  };
  return execFileSync(enginePath("replay"), {
    input: JSON.stringify(request),
    encoding: "utf8",
    env: { TZ: "UTC" },
    maxBuffer: 2 ** 28,
  });
}

test.each(CASES)("%s", async (name) => {
  const subject = readCase(name);
  const answer = await replayed(subject);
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
