/** The requests that have not reached their endpoints: those that wait, and those that were lost in the last day. */
import { OUTBOX, parseRequest, type Stored, withoutCopies } from "../../src/delivery/outbox.ts";
import { ownerIn } from "../../src/estate/estate.ts";
import { redact } from "../../src/estate/redact.ts";
import { isCourier } from "../../src/convert/header.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { formatTime } from "../../src/runtime/index.ts";
import type { LocalTask } from "../deploy/local.ts";
import type { Pair } from "../deploy/remote.ts";
import { quoted, type Row, textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { everything, inEstateOf, stateBucketsOf } from "../deploy/stored.ts";
import { readLastError } from "./runs.ts";

/** Requests for one endpoint that have met one fate. */
export interface Undelivered {
  readonly endpoint: string;
  /** `waiting` will be tried again. The other two will not. */
  readonly state: "waiting" | "refused" | "expired";
  readonly count: number;
  /** When the first was stored. */
  readonly since: string;
  readonly why: string;
  readonly first: {
    readonly id: string;
    readonly level: string;
    readonly message: string;
    readonly handler: string;
  };
}

/** Enough to pass a topic's courier and an endpoint's. */
const ON_ITS_WAY = 15n * SECOND;
const SHOWN_FOR = 86_400n * SECOND;

const since = (bucket: string, start: bigint, endpoint: string, fields: string): string =>
  `from(bucket: ${quoted(bucket)}) |> range(start: time(v: ${start}), stop: 1h)
    |> filter(fn: (r) => r._measurement == "${OUTBOX}" and r._endpoint == ${quoted(endpoint)} and r._field =~ /^(${fields})$/)`;

const earliest = (times: readonly bigint[]): bigint => times.reduce((a, b) => (a < b ? a : b));

function storedOf(row: Row): Stored {
  return {
    time: timeOf(row._time),
    check: textOf(row._check_id),
    handler: textOf(row._handler),
    request: textOf(row.request),
    outcome: row.outcome === undefined ? undefined : textOf(row.outcome),
    status: Number(row.status ?? 0),
    reply: textOf(row.reply),
  };
}

/** All that may be undelivered from `start` on, with whatever it may be a copy of. */
async function readRequests(
  server: Server,
  bucket: string,
  endpoint: string,
  start: bigint,
): Promise<Stored[]> {
  const read = (query: string) => server.rows(`read ${bucket}`, query);
  const arrivals = await read(`${since(bucket, start, endpoint, "arrival")} |> min()`);
  const from = earliest([start, ...arrivals.map(({ _value }) => timeOf(_value))]);
  const rows = await read(`${since(bucket, from, endpoint, "request|outcome|status|reply")}
    |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")`);
  return rows.filter(({ request }) => request !== undefined).map(storedOf);
}

function reasonOf({ outcome, status, reply }: Stored, tries: bigint): string {
  const answer = status
    ? `answered ${status}${reply && `: ${redact(reply.trim(), [])}`}`
    : reply || "no answer";
  if (outcome === "refused") return answer;
  if (outcome === "expired") return "given up after retryFor";
  if (outcome === "failed") return `${answer} (${tries} ${tries === 1n ? "try" : "tries"})`;
  return tries ? `no answer (${tries} ${tries === 1n ? "try" : "tries"})` : "not tried yet";
}

/** The relay refuses a point that is no request, and that must not end the report. */
function eventOf({ request }: Stored): Omit<Undelivered["first"], "handler"> {
  try {
    return parseRequest(request);
  } catch {
    return { id: "(not readable)", level: "", message: "" };
  }
}

function summed(
  endpoint: string,
  state: Undelivered["state"],
  requests: readonly Stored[],
  tries: bigint,
): Undelivered[] {
  const [oldest] = requests;
  if (!oldest) return [];
  const { id, level, message } = eventOf(oldest);
  const first = { id, level, message, handler: oldest.handler };
  return [
    {
      endpoint,
      state,
      count: requests.length,
      since: formatTime(oldest.time),
      why: reasonOf(oldest, tries),
      first,
    },
  ];
}

async function inBucket(
  server: Server,
  bucket: string,
  tasks: readonly LocalTask[],
  now: bigint,
): Promise<Undelivered[]> {
  const owners = new Set(tasks.map(({ owner }) => owner));
  const queues = new Set(
    tasks.flatMap(({ header }) => (isCourier(header) ? ownerIn(header.estate, header.source) : [])),
  );
  // What a trial's receiver never took is of no interest after the switch.
  const isOnTrial = tasks.some(({ header }) => header.redirects?.includes("alerts"));
  const isOurs = (endpoint: string, check: string): boolean =>
    (isOnTrial || !/(^|[:/])redirect-\w+$/.test(endpoint)) &&
    (queues.has(endpoint) || owners.has(check.replace(/\/[^/]*$/, "")));
  const all = everything(bucket, OUTBOX) + inEstateOf(tasks, "_endpoint");
  const read = (query: string) => server.rows(`read ${bucket}`, query);
  const latest = await read(`${all} |> filter(fn: (r) => r._field =~ /^(arrival|settled|tries)$/) |> last()`);
  const losses = await read(`${all.replace("start: 0", `start: time(v: ${now - SHOWN_FOR})`)}
    |> filter(fn: (r) => r._field == "outcome" and (r._value == "refused" or r._value == "expired"))
    |> drop(columns: ["_start", "_stop"])`);

  const found: Undelivered[] = [];
  for (const [endpoint, rows] of byEndpoint(latest)) {
    const valueOf = (field: string): bigint =>
      timeOf(rows.find(({ _field }) => _field === field)?._value ?? 0n);
    const [settled, tries] = [valueOf("settled"), valueOf("tries")];
    const ours = (row: Row): boolean => row._endpoint === endpoint && isOurs(endpoint, textOf(row._check_id));
    const lost = losses.filter(ours).map(({ _time }) => timeOf(_time));
    // A summary's events wait for their interval to end.
    const mayWait =
      !/(^|:)aggregate-/.test(endpoint) &&
      rows.some((row) => row._field === "arrival" && ours(row) && timeOf(row._time) >= settled);
    if (!mayWait && !lost.length) continue;
    const stored = await readRequests(server, bucket, endpoint, earliest([settled, ...lost]));
    const requests = withoutCopies(stored, settled).filter(({ check }) => isOurs(endpoint, check));
    const waiting = requests.filter(({ isOpen }) => isOpen);
    const [head] = waiting;
    const isStuck = mayWait && head && (head.outcome === "failed" || head.time < now - ON_ITS_WAY);
    if (isStuck) found.push(...summed(endpoint, "waiting", waiting, tries));
    for (const state of ["refused", "expired"] as const)
      found.push(
        ...summed(
          endpoint,
          state,
          requests.filter(({ outcome, time }) => outcome === state && time >= now - SHOWN_FOR),
          tries,
        ),
      );
  }
  return found;
}

function byEndpoint(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows)
    groups.set(textOf(row._endpoint), [...(groups.get(textOf(row._endpoint)) ?? []), row]);
  return groups;
}

export async function readUndelivered(
  server: Server,
  tasks: readonly LocalTask[],
  now: bigint,
): Promise<Undelivered[]> {
  const found = [];
  for (const bucket of stateBucketsOf(tasks)) found.push(...(await inBucket(server, bucket, tasks, now)));
  return found;
}

/** A request that gets no answer ends its run, so only the log of the task that sent it has the cause. */
export async function withCauses(
  server: Server,
  undelivered: readonly Undelivered[],
  pairs: readonly Pair[],
): Promise<Undelivered[]> {
  const explained = [];
  for (const each of undelivered) {
    const senders = pairs.flatMap(({ local: { header, owner }, remote }) => {
      const sends = isCourier(header)
        ? ownerIn(header.estate, header.source) === each.endpoint
        : each.endpoint.replace(/\/[^/]*$/, "") === owner;
      return sends && remote ? remote.task.id : [];
    });
    const error = each.why.startsWith("no answer") && (await readLastError(server, senders));
    // Flux puts a place in the task before it for each function that the error has passed.
    explained.push(
      error
        ? {
            ...each,
            why: `${each.why}: ${error.replace(/^[^]*error calling function "\w+" @[\d:-]+: /, "")}`,
          }
        : each,
    );
  }
  return explained;
}
