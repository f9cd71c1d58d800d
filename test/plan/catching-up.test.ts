import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";
import { dueRuns, finalPoints, readLineProtocol } from "../../src/runtime/index.ts";
import { play } from "../../src/verify/play.ts";
import { isBookkeeping, loadTasks } from "../../src/verify/run.ts";
import { converted, partingOf, postedEvent, readCase, recordedIn } from "../cases/case.ts";

const MINUTE = 60_000_000_000n;
/** A Monday. */
const START = 1_767_571_200_000_000_000n;
const at = (minutes) => START + BigInt(minutes) * MINUTE;
const minuteOf = (time) => Number((time - START) / MINUTE);

const programsOf = ({ tasks }) => loadTasks(tasks.map(({ flux }) => flux));
const writtenBy = (runs) =>
  finalPoints(runs.flatMap(({ written }) => written.filter((point) => !isBookkeeping(point))));
const marksOf = (runs, field) =>
  runs
    .flatMap(({ written }) => written.filter(({ measurement }) => measurement === "tick2flux_progress_v1"))
    .map(({ fields }) => fields[field]);

const COUNT = `batch|query('SELECT count(n) FROM a.b.m').period(1m)`;
const OUT = "|influxDBOut().database('out').measurement('counts')";

/** A point in the middle of each minute. The task has none of its runs from `from` up to `to`. */
async function withOutage(script, { from, to, end, ...options }) {
  const lines = Array.from({ length: end }, (_, minute) => `m n=1 ${at(minute) + MINUTE / 2n}`);
  const points = readLineProtocol(lines.join("\n"), { bucket: "a/b" });
  const programs = await programsOf(await convert(script, { dbrp: "a.b", lateness: "0", ...options }));
  const runs = (due) => due.filter(({ now }) => now < at(from) || now >= at(to));
  return play(programs, points, { start: START, end: at(end) }, { weather: { runs } });
}
const minutesWritten = (runs) =>
  writtenBy(runs)
    .map(({ time }) => minuteOf(time))
    .sort((a, b) => a - b);
const minutes = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

test("a long gap is worked off after a minute's wait, ten intervals a run", async () => {
  const runs = await withOutage(`${COUNT}.every(1m)${OUT}`, { from: 3, to: 30, end: 35 });
  expect(marksOf(runs, "done").map(minuteOf)).toEqual([0, 1, 2, 2, 12, 22, 32, 34, 35]);
  expect(minutesWritten(runs)).toEqual(minutes(0, 35));
});

test("what is older than catchUp is skipped, and that is recorded", async () => {
  const runs = await withOutage(`${COUNT}.every(1m)${OUT}`, { from: 3, to: 30, end: 33, catchUp: "5m" });
  expect(minutesWritten(runs)).toEqual([0, 1, ...minutes(26, 33)]);
  expect(marksOf(runs, "skipped").filter(Boolean)).toEqual([24n * MINUTE]);
});

test("with a catchUp of 0 the task goes straight on from the present", async () => {
  const runs = await withOutage(`${COUNT}.every(1m)${OUT}`, { from: 3, to: 30, end: 32, catchUp: "0" });
  expect(minutesWritten(runs)).toEqual([0, 1, 29, 30, 31]);
});

test("a cron with uneven gaps makes up the times that it names, and no others", async () => {
  const runs = await withOutage(`${COUNT}.cron('2,3,10 * * * *')${OUT}`, { from: 3, to: 120, end: 131 });
  expect(minutesWritten(runs)).toEqual([1, 2, 9, 61, 62, 69, 121, 122, 129]);
});

test.each([
  ["a shorter", "1m", "10s"],
  ["a longer", "10s", "1m"],
])("%s interval neither repeats nor skips an event", async (_, before, after) => {
  const subject = readCase("core/stream-threshold");
  const [old, fresh] = await Promise.all(
    [before, after].map(
      async (every) =>
        (await programsOf(await converted({ ...subject, every }, undefined, { lateness: "0" })))[0],
    ),
  );
  const change = subject.start + 7n * MINUTE + MINUTE / 2n;
  // The scheduler also starts the runs that the new interval would have had since the last one.
  const runs = (due) =>
    due.filter(({ now, program }) =>
      program === 0 ? now < change : now > change - 2n * MINUTE && now > subject.start,
    );
  const inTurn = (due) => runs(due).sort((a, b) => a.program - b.program);
  const done = play([old, fresh], subject.points, subject, { weather: { runs: inTurn } });
  const events = done.flatMap(({ requests }) => requests.map(({ body }) => postedEvent(body)));
  expect(partingOf(subject, recordedIn(subject), { events, points: [] })).toBeUndefined();
});

async function offsetsOf(count, options = {}) {
  const script =
    "stream|from().measurement('m')|window().period(1m).every(1m)|mean('n')|influxDBOut().database('o')";
  const results = await Promise.all(
    minutes(0, count).map((id) => convert(script, { id: `task${id}`, dbrp: "a.b", ...options })),
  );
  const programs = (await Promise.all(results.map(programsOf))).flat();
  return new Set(
    dueRuns(programs, START, at(1)).map(({ clock, now }) => Number((clock - now) / 1_000_000_000n)),
  );
}

test("tasks start over ten seconds, unless an offset is given", async () => {
  const offsets = [...(await offsetsOf(20))];
  expect(offsets.length).toBeGreaterThan(5);
  expect(offsets.filter((offset) => offset < 15 || offset > 25)).toEqual([]);
  expect([...(await offsetsOf(3, { offset: "15s" }))]).toEqual([15]);
});
