import type { Server } from "./deploy/server.ts";

/** Tells the server's time in nanoseconds, having asked it once. */
export async function clockOf(server: Pick<Server, "now">): Promise<() => bigint> {
  const asked = process.hrtime.bigint();
  const now = await server.now();
  const answered = (asked + process.hrtime.bigint()) / 2n;
  return () => now + process.hrtime.bigint() - answered;
}
