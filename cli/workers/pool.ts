import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { causeOf } from "../errors.ts";
import { type ItemOf, type JobName, type ResultOf, type SharedOf, startJob } from "./jobs.ts";

export interface PoolOptions<Item, Result> {
  /** The result for an item that threw, or ran out of time or memory. The other items go on. */
  readonly onFailure: (item: Item, cause: string) => Result;
  readonly onDone?: () => void;
  /** How many items repay the start of one more thread. */
  readonly itemsPerThread: number;
  /** Each thread has a heap of its own, so this bounds memory on a machine with many cores. */
  readonly maxThreads?: number;
  /** The time allowed for one item. Only a worker can be stopped, so with this the main thread does no items. */
  readonly timeoutSeconds?: number;
}

interface Lane {
  /** Resolves when `run` would start at once. */
  ready(): Promise<unknown>;
  run(item: unknown): Promise<unknown>;
  close(): void;
}

// In the bundle, this is the file that launched it.
const WORKER_ENTRY = new URL(import.meta.url);
const WORKER_LIMITS = { maxOldGenerationSizeMb: 1024, stackSizeMb: 4 };

function mainThreadLane(job: JobName, shared: unknown): Lane {
  const started = startJob(job, shared);
  return {
    // Gives way to the event loop, which hands the workers their next items.
    ready: () => new Promise(setImmediate),
    run: async (item) => (await started)(item),
    close() {},
  };
}

function workerLane(job: JobName, shared: unknown, timeoutSeconds: number | undefined): Lane {
  let current: { worker: Worker; started: Promise<unknown> } | undefined;

  function start() {
    const worker = new Worker(WORKER_ENTRY, { workerData: { job, shared }, resourceLimits: WORKER_LIMITS });
    return { worker, started: once(worker, "message") };
  }

  function close(): void {
    void current?.worker.terminate();
    current = undefined;
  }

  async function run(item: unknown): Promise<unknown> {
    const { worker } = (current ??= start());
    const signal = timeoutSeconds === undefined ? undefined : AbortSignal.timeout(timeoutSeconds * 1000);
    try {
      worker.postMessage(item);
      return (await once(worker, "message", { signal }))[0];
    } catch (error) {
      close();
      throw signal?.aborted ? new Error(`it took more than ${timeoutSeconds} seconds`) : error;
    }
  }

  return { ready: () => (current ??= start()).started, run, close };
}

/** Does a job for every item, on as many cores as the work repays. The results are in the items' order. */
export async function runJobs<Name extends JobName>(
  job: Name,
  shared: SharedOf<Name>,
  items: readonly ItemOf<Name>[],
  options: PoolOptions<ItemOf<Name>, ResultOf<Name>>,
): Promise<ResultOf<Name>[]> {
  const { onFailure, onDone, itemsPerThread, maxThreads = Infinity, timeoutSeconds } = options;
  const threads = Math.min(availableParallelism(), maxThreads, Math.ceil(items.length / itemsPerThread));
  const lanes = Array.from({ length: threads }, (_, index) =>
    index === 0 && timeoutSeconds === undefined
      ? mainThreadLane(job, shared)
      : workerLane(job, shared, timeoutSeconds),
  );
  const results: ResultOf<Name>[] = [];
  let next = 0;

  async function drain(lane: Lane): Promise<void> {
    while (next < items.length) {
      await lane.ready();
      const index = next++;
      if (index >= items.length) return;
      const item = items[index] as ItemOf<Name>;
      results[index] = await lane.run(item).then(
        (result) => result as ResultOf<Name>,
        (error) => onFailure(item, causeOf(error)),
      );
      onDone?.();
    }
  }

  try {
    await Promise.all(lanes.map(drain));
    return results;
  } finally {
    for (const lane of lanes) lane.close();
  }
}
