/** `status`, for a person. */
import { listed } from "../deploy/harm.ts";
import { timeOf } from "../deploy/rows.ts";
import { relayLine } from "../relay/status.ts";
import { colorsFor, counted, print, printable } from "../terminal/output.ts";
import type { Open, StatusReport } from "./report.ts";
import type { StoryEvent } from "./story.ts";
import { isFailing, needsAttention, type TaskHealth } from "./tasks.ts";
import type { Undelivered } from "./undelivered.ts";

const [SLOWEST, SHOWN_ALERTS] = [3, 50];
const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
  ["s", 1],
] as const;

/** In its two largest units: `3h 12m`. */
function lengthText(seconds: number): string {
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  const [large, small] = [UNITS[index] ?? UNITS[3], index < 0 ? undefined : UNITS[index + 1]];
  const rest = small ? Math.floor((seconds % large[1]) / small[1]) : 0;
  return `${Math.max(0, Math.floor(seconds / large[1]))}${large[0]}${rest ? ` ${rest}${small?.[0]}` : ""}`;
}

const clock = (time: string): string => time.replace(/\.\d+/, "");
const since = (time: string, now: string): string =>
  `since ${clock(time)} (${lengthText(Number(timeOf(now) - timeOf(time)) / 1e9)})`;
const firstLine = (text: string): string => text.trim().split("\n", 1)[0] ?? "";
const indented = (text: string): string => text.replace(/^/gm, "    ");

function taskLines(task: TaskHealth): string {
  const { name, file, status, lastRun, behindSeconds, skipped = [] } = task;
  const total = skipped.reduce((sum, { seconds }) => sum + seconds, 0);
  const remarks = [
    status,
    status !== "not deployed" &&
      (lastRun ? `last run ${lastRun.status}, for ${clock(lastRun.for ?? "")}` : "no run yet"),
    task.trial && "TRIAL",
    task.switchedOffOnServer && "switched off on the server",
    behindSeconds !== undefined && `behind by ${lengthText(behindSeconds)}`,
    total > 0 && `skipped ${lengthText(total)}, last at ${clock(skipped.at(-1)?.at ?? "")}`,
    task.differsFromFile &&
      (task.editedOnServer ? "differs from its file: edited on the server" : "differs from its file"),
  ];
  return `${name} (${file}): ${remarks.filter(Boolean).join("; ")}${lastRun?.error ? `\n${indented(lastRun.error)}` : ""}`;
}

function alertLine({ id, level, message, script, group, since: time }: Open, now: string): string {
  const name = id ?? [script, ...Object.entries(group).map((tag) => tag.join("="))].join(" ");
  return `${level.padEnd(8)}  ${name}  ${since(time, now)}${message ? `  ${firstLine(message)}` : ""}`;
}

function undeliveredLines(
  { endpoint, state, count, since: time, why, first }: Undelivered,
  now: string,
): string[] {
  return [
    `${endpoint}: ${counted(count, "event")} ${state} ${since(time, now)}: ${firstLine(why)}`,
    `    first: ${first.level} ${first.id}, for ${first.handler}`,
  ];
}

function section(title: string, lines: readonly string[]): void {
  if (lines.length)
    print(
      `\n${colorsFor(process.stdout).bold(title)}\n${printable(lines.map((line) => `  ${line}`).join("\n"))}`,
    );
}

function summary({ tasks, open, undelivered }: StatusReport): string {
  const count = (test: (task: TaskHealth) => unknown, what: string) =>
    tasks.some(test) && `${tasks.filter(test).length} ${what}`;
  const troubles = [
    count(isFailing, "failing"),
    count(({ behindSeconds }) => behindSeconds !== undefined, "behind"),
    count(({ status }) => status === "not deployed", "not deployed"),
    count(({ status }) => status === "inactive", "inactive"),
    count(({ trial }) => trial, "on trial"),
  ].filter(Boolean);
  const events = undelivered.reduce((sum, { count }) => sum + count, 0);
  return `${counted(tasks.length, "task")}: ${troubles.join(", ") || "none failing or behind"}. ${counted(open.length, "open alert")}.${events ? ` ${counted(events, "event")} undelivered.` : ""}`;
}

export function printStatus(report: StatusReport): void {
  const { tasks, others, open, now } = report;
  const { red } = colorsFor(process.stdout);
  // What needs attention comes last, where a long list leaves it in sight.
  for (const task of tasks.toSorted((a, b) => Number(needsAttention(a)) - Number(needsAttention(b))))
    print((needsAttention(task) ? red : String)(printable(taskLines(task))));
  const names = others.map(({ name, status, trial }) => `${name} (${status}${trial ? ", TRIAL" : ""})`);
  section("On the server, and not in the folder", names.length ? [listed(names)] : []);
  const timed = tasks.flatMap(({ name, lastRun }) =>
    lastRun?.seconds === undefined ? [] : { name, seconds: lastRun.seconds },
  );
  const slowest = timed.sort((a, b) => b.seconds - a.seconds).slice(0, SLOWEST);
  section(
    "Slowest last runs",
    slowest.map(({ name, seconds }) => `${seconds.toFixed(2)}s  ${name}`),
  );
  const more =
    open.length > SHOWN_ALERTS ? [`and ${open.length - SHOWN_ALERTS} more, which --format json lists`] : [];
  section("Open alerts", [...open.slice(0, SHOWN_ALERTS).map((alert) => alertLine(alert, now)), ...more]);
  section(
    "Undelivered",
    report.undelivered.flatMap((each) => undeliveredLines(each, now)),
  );
  section("Relay", report.relay ? [relayLine(report.relay)] : []);
  print(`\n${summary(report)}`);
}

function hearers({ told, adopted }: StoryEvent): string {
  const answers = told.map(({ handler, sent, status }) =>
    sent ? `told ${handler}` : `could not tell ${handler} (${status || "no answer"})`,
  );
  return answers.join(", ") || (adopted ? "adopted from Kapacitor" : "no handler has answered");
}

/** An alert without `.stateChangesOnly()` repeats itself, and a run of repeats takes one line. */
export function printStory(id: string, events: readonly StoryEvent[]): void {
  const runs: StoryEvent[][] = [];
  for (const event of events) {
    const last = runs.at(-1);
    const isRepeat =
      last?.[0]?.level === event.level &&
      last[0].script === event.script &&
      hearers(last[0]) === hearers(event);
    if (isRepeat) last.push(event);
    else runs.push([event]);
  }
  print(printable(`${id}, from ${[...new Set(events.map(({ script }) => script))].join(", ")}`));
  for (const [event, ...repeats] of runs as [StoryEvent, ...StoryEvent[]][]) {
    const again = repeats.length
      ? `; ${counted(repeats.length, "more time")}, until ${clock(repeats.at(-1)!.time)}`
      : "";
    print(
      printable(
        `  ${clock(event.time)}  ${event.level.padEnd(8)}  ${firstLine(event.message)}\n      ${hearers(event)}${again}`,
      ),
    );
  }
}
