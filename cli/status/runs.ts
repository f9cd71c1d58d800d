/** The last run of each task, from the server's own records. Its API for runs would read every run's script as well. */
import * as z from "zod";
import { credentialsInText } from "../../src/estate/credentials.ts";
import { redact } from "../../src/estate/redact.ts";
import type { RemoteTask } from "../deploy/remote.ts";
import { textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";

export interface LastRun {
  readonly seconds?: number;
  readonly error?: string;
}

const LOG = z.array(z.object({ message: z.string() }));

/** A task's own `lastRunError` is mostly just "Completed(failed)". */
function errorIn(log: string): string | undefined {
  try {
    const messages = LOG.parse(JSON.parse(log)).map(({ message }) => message);
    return (
      [...new Set(messages.filter((message) => !/^(Started task|Completed\()/.test(message)))].join("\n") ||
      undefined
    );
  } catch {
    return undefined;
  }
}

/** A request that failed is quoted with its URL. */
const withoutCredentials = (text: string): string => redact(text, credentialsInText(text));

/** By the task's id. */
export async function readLastRuns(
  server: Server,
  remotes: readonly RemoteTask[],
): Promise<Map<string, LastRun>> {
  const failing = remotes.filter(({ task }) => task.lastRunStatus === "failed").map(({ task }) => task.id);
  const runs =
    'from(bucket: "_tasks") |> range(start: 0, stop: 1h) |> filter(fn: (r) => r._measurement == "runs")';
  const last = (test: string) =>
    server.rows("read the tasks' runs", `${runs} |> filter(fn: (r) => ${test}) |> last()`);
  const times = await last('r._field == "startedAt" or r._field == "finishedAt"');
  const logs = failing.length
    ? await last(`r._field == "logs" and r.status == "failed" and r.taskID =~ /^(${failing.join("|")})$/`)
    : [];
  const values = new Map(
    [...times, ...logs].map((row) => [[row.taskID, row.status, row._field].join(), row._value]),
  );
  return new Map(
    remotes.map(({ task }) => {
      const [started, finished, log] = ["startedAt", "finishedAt", "logs"].map((field) =>
        values.get([task.id, task.lastRunStatus, field].join()),
      );
      const seconds = started && finished ? Number(timeOf(finished) - timeOf(started)) / 1e9 : undefined;
      return [
        task.id,
        {
          seconds,
          error:
            task.lastRunStatus === "failed"
              ? withoutCredentials(errorIn(textOf(log)) ?? task.lastRunError ?? "")
              : undefined,
        },
      ];
    }),
  );
}

/** The error of the last run that failed among these tasks', though later ones may have succeeded. */
export async function readLastError(server: Server, ids: readonly string[]): Promise<string | undefined> {
  if (!ids.length) return undefined;
  const rows = await server.rows(
    "read the tasks' runs",
    `from(bucket: "_tasks") |> range(start: 0, stop: 1h)
    |> filter(fn: (r) => r._measurement == "runs" and r._field == "logs" and r.status == "failed" and r.taskID =~ /^(${ids.join("|")})$/)
    |> last() |> group() |> max(column: "_time")`,
  );
  const error = errorIn(textOf(rows[0]?._value));
  return error && withoutCredentials(error);
}
