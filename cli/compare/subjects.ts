/** Pairs each script of a folder with its tasks on InfluxDB and its task in Kapacitor. */
import { posix } from "node:path";
import type { Task } from "@influxdata/influxdb-client-apis";
import { isCourier, type StoredHeader } from "../../src/convert/header.ts";
import { grouped } from "../../src/estate/grouped.ts";
import { type LocalTask, scriptIdOf } from "../deploy/local.ts";
import type { Pair } from "../deploy/remote.ts";
import { HEALTH_SCRIPT } from "../health/script.ts";
import type { KapacitorTask } from "./kapacitor.ts";

export interface Subject {
  readonly header: StoredHeader;
  /** Kapacitor's id for it. */
  readonly id: string;
  readonly kapacitor: KapacitorTask | undefined;
  /** Those that are deployed and active. */
  readonly tasks: readonly Task[];
  /** The files of those, by the task's id. */
  readonly files: ReadonlyMap<string, LocalTask>;
  /** Where its writes go, if it is a trial that keeps them apart. */
  readonly trialBucket: string | undefined;
  /** Why it cannot be compared. */
  readonly obstacle: string | undefined;
}

function obstacleOf(
  id: string,
  kapacitor: KapacitorTask | undefined,
  pairs: readonly Pair[],
): string | undefined {
  if (!kapacitor) return `Kapacitor has no task ${id}.`;
  if (!kapacitor.isRunning) return "Kapacitor is not running it.";
  if (!kapacitor.isUnderstood) return "Kapacitor's copy of the script cannot be read.";
  const idle = pairs.find(({ remote }) => remote?.task.status !== "active");
  return idle && `The task ${idle.local.name} is ${idle.remote ? "inactive" : "not deployed"}.`;
}

/** Couriers and the health check have no counterpart, and a script that is off on both sides has nothing to show. */
export function subjectsOf(pairs: readonly Pair[], kapacitorTasks: readonly KapacitorTask[]): Subject[] {
  const scripts = pairs.filter(({ local }) => !isCourier(local.header) && local.header.key !== HEALTH_SCRIPT);
  return [...grouped(scripts, ({ local }) => local.header.key).values()].flatMap((own) => {
    const { header } = own[0]!.local;
    const ids = [scriptIdOf(own[0]!.local), posix.parse(header.source).name];
    const kapacitor = ids.flatMap((id) => kapacitorTasks.find((task) => task.id === id) ?? [])[0];
    const tasks = own.flatMap(({ remote }) => (remote?.task.status === "active" ? remote.task : []));
    if (header.status === "inactive" && tasks.length === 0 && !kapacitor?.isRunning) return [];
    const id = kapacitor?.id ?? ids[0]!;
    const written = own.flatMap(({ local }) =>
      local.header.writes.filter((bucket) => ![local.header.state, "_monitoring"].includes(bucket)),
    );
    const trialBucket = header.redirects?.includes("writes") ? written[0] : undefined;
    const files = new Map(own.flatMap(({ local, remote }) => (remote ? [[remote.task.id, local]] : [])));
    return { header, id, kapacitor, tasks, files, trialBucket, obstacle: obstacleOf(id, kapacitor, own) };
  });
}
