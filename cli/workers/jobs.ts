/** Given what all items share, makes the function that does one item. All three must survive `structuredClone`. */
export type Job<Shared, Item, Result> = (shared: Shared) => (item: Item) => Result | Promise<Result>;

/** The work that threads can be asked to do. Each is the default export of its file. */
const JOBS = {
  convert: () => import("./convert-job.ts"),
  verify: () => import("./verify-job.ts"),
} satisfies Record<string, () => Promise<{ default: Job<never, never, unknown> }>>;

export type JobName = keyof typeof JOBS;

type JobNamed<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>["default"];
export type SharedOf<Name extends JobName> = Parameters<JobNamed<Name>>[0];
export type ItemOf<Name extends JobName> = Parameters<ReturnType<JobNamed<Name>>>[0];
export type ResultOf<Name extends JobName> = Awaited<ReturnType<ReturnType<JobNamed<Name>>>>;

export async function startJob(name: JobName, shared: unknown): Promise<(item: unknown) => unknown> {
  const job = (await JOBS[name]()).default as Job<unknown, unknown, unknown>;
  return job(shared);
}
