/** The bundle's entry. Workers run the same bundle as the main thread. */
import { isMainThread } from "node:worker_threads";

void (isMainThread ? import("./main.ts") : import("../workers/worker.ts"));
