/** The model knows no Flux, so these scripts are no cases. Their tasks are compared with real Kapacitor here. */
import { expect, test } from "vitest";
import {
  converted,
  onRuntime,
  parseRecording,
  partingOf,
  readCase,
  recordedIn,
} from "../../test/cases/case.ts";
import { replayed } from "./on-kapacitor.ts";
import { useInfluxd } from "./server.ts";

const server = useInfluxd();
const CPU =
  'from(bucket: "telegraf/autogen") |> range(start: -1m) |> filter(fn: (r) => r._measurement == "cpu")';
const PIVOTED = `${CPU} |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")`;
const WRITE = "|influxDBOut().database('derived')";

test.each([
  [
    "an alert on points",
    PIVOTED,
    `|alert().message('{{ .ID }} {{ index .Fields "procs" }}').crit(lambda: "usage" > 80).stateChangesOnly()`,
  ],
  ["a write of points", PIVOTED, WRITE],
  ["an aggregate", PIVOTED, `|mean('load')${WRITE}`],
  ["an integer field", PIVOTED, `|eval(lambda: "procs" / 7).as('share')${WRITE}`],
  [
    "a table with no time",
    `${PIVOTED} |> group(columns: ["region"]) |> max(column: "load") |> keep(columns: ["region", "load", "procs", "usage"])`,
    `|last('load')${WRITE}.measurement('most')`,
  ],
  [
    "fields that are not pivoted",
    `${CPU} |> filter(fn: (r) => r._field == "usage")`,
    `|alert().id('{{ index .Tags "host" }}/{{ index .Tags "_field" }}').crit(lambda: "_value" > 80)`,
  ],
])("%s", async (_name, query, rest) => {
  const script = `batch|queryFlux('''${query}''').period(1m).every(1m).align()${rest}`;
  // No point of this case lacks a field.
  const subject = { ...readCase("mixes/union-keeps-each-inputs-fields"), script };
  const recording = parseRecording(await replayed(subject, server()));
  expect(recording.error).toBeUndefined();
  const { tasks } = await converted(subject);
  expect(
    partingOf(subject, recordedIn({ ...subject, recording }), await onRuntime(subject, tasks)),
  ).toBeUndefined();
});
