/** Each case's tasks send the same events and leave the same points on the real server as on the bundled runtime. */
import { expect, onTestFinished, test } from "vitest";
import { CASES, converted, onRuntime, partingOf, readCase } from "../../test/cases/case.ts";
import { startReceiver } from "../support/receiver.ts";
import { onServer, storedPoints } from "./on-server.ts";
import { useInfluxd } from "./server.ts";

const server = useInfluxd();

test.for(CASES)("%s", async (name, { skip }) => {
  const receiver = await startReceiver();
  onTestFinished(() => receiver.stop());
  const subject = readCase(name);
  const { tasks, requires, diagnostics } = await converted(subject, receiver.url);
  skip(
    diagnostics.some(({ code }) => code === "holt-winters"),
    "holtWinters is not in the bundled runtime",
  );

  const organization = await server().newOrganization();
  onTestFinished(() => organization.remove());
  await organization.createBuckets([...requires.buckets, ...subject.points.map(({ bucket }) => bucket)]);
  const real = {
    events: await onServer(subject, tasks, organization, receiver),
    points: await storedPoints(organization),
  };
  const ours = await onRuntime(subject, tasks);
  expect(partingOf(subject, real, { ...ours, points: [...subject.points, ...ours.points] })).toBeUndefined();
});
