/** The comparison in words, apart from how text and HTML lay it out. */
import type { Section } from "../terminal/sections.ts";
import { counted } from "../terminal/output.ts";
import type { Comparison, EventKind, ScriptComparison } from "./report.ts";

const RAISED_BY: Readonly<Record<EventKind, string>> = {
  onlyKapacitor: "only Kapacitor",
  onlyTrial: "only the trial",
  pending: "one side, so far",
  unseen: "the trial; polling missed Kapacitor's",
  openBefore: "the trial; open in Kapacitor before it",
  both: "both",
};

function pointsCell({ points }: ScriptComparison): string {
  if (points.length === 0) return "-";
  const sum = (count: (each: (typeof points)[number]) => number) =>
    points.reduce((total, each) => total + count(each), 0);
  const others = sum((each) => each.differing + each.onlyKapacitor + each.onlyTrial);
  return `${sum(({ same }) => same)} agree${others > 0 ? `, ${others} differ` : ""}`;
}

function details(script: ScriptComparison, kinds: readonly EventKind[], most: number): Section[] {
  const events = kinds.flatMap((kind) =>
    script.alerts[kind].map(({ time, level, id, message }) => [RAISED_BY[kind], time, level, id, message]),
  );
  const items = [
    ...(events.length > most
      ? [`${counted(events.length - most, "more event is", "more events are")} in --format json.`]
      : []),
    ...script.problems,
    ...script.points.flatMap(({ examples }) => examples),
    ...script.limits,
  ];
  const table =
    events.length > 0
      ? [["Raised by", "Time", "Level", "Id", "Message"], ...events.slice(0, most)]
      : undefined;
  return table || items.length > 0 ? [{ title: `${script.id}: ${script.result}`, table, items }] : [];
}

/** In `full`, every event is listed; otherwise the first few that differ. */
export function sectionsOf({ start, end, scripts, limits }: Comparison, full: boolean): Section[] {
  const kinds = full ? (Object.keys(RAISED_BY) as EventKind[]) : (["onlyKapacitor", "onlyTrial"] as const);
  const rows = scripts.map((script) => {
    const { id, result, alerts, delay } = script;
    const counts = [alerts.both, alerts.onlyKapacitor, alerts.onlyTrial].map(({ length }) => String(length));
    return [
      id,
      result,
      ...counts,
      delay ? `${delay.median}s, at most ${delay.longest}s` : "-",
      pointsCell(script),
    ];
  });
  const hasQuiet = scripts.some(({ result }) => result === "quiet");
  return [
    {
      title: `Kapacitor and the trial, watched from ${start} to ${end}`,
      table: [
        ["Script", "Result", "Both", "Only Kapacitor", "Only trial", "Delay", "Written values"],
        ...rows,
      ],
      items: hasQuiet ? ["A quiet script did nothing that could be compared, which is no evidence."] : [],
    },
    ...scripts.flatMap((script) => details(script, kinds, full ? 1000 : 10)),
    { title: "What this cannot see", items: limits },
  ];
}
