/** The entry of a worker thread: says that it is ready, then answers each item with its result. */
import { parentPort, workerData } from "node:worker_threads";
import { type JobName, startJob } from "./jobs.ts";

const { job, shared } = workerData as { job: JobName; shared: unknown };

void startJob(job, shared).then((work) => {
  parentPort?.on("message", async (item) => parentPort?.postMessage(await work(item)));
  parentPort?.postMessage("ready");
});
