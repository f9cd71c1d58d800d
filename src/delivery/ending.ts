/** The statements that send what waits: the end of a task that delivers inline, and all of a courier. */
import type { Settings } from "../estate/settings.ts";
import { lib } from "../expressions/steps.ts";
import {
  array,
  assign,
  binary,
  call,
  column,
  duration,
  id,
  ifElse,
  imported,
  int,
  pipe,
  record,
  ROW,
  rowFn,
  str,
} from "../flux/build.ts";
import type { Call, Expr, Statement } from "../flux/tree.ts";
import { SECOND } from "../parse/duration.ts";
import { type Endpoint, secretsOf, sendingTo } from "./endpoint.ts";
import { isInline, queueOf, type Recipient, recipientsOf } from "./recipients.ts";
import type { DeliveryContext, Telling } from "./telling.ts";

const MINUTE = 60n * SECOND;
const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);

const endpointRow = (queue: string, perMinute: number): Expr =>
  record({ name: str(queue), perMinute: int(perMinute) });

function delivering(send: Expr, interval: bigint, { requestTimeout, retryFor }: Settings): Call {
  return lib("deliver", {
    send,
    every: duration(interval),
    timeout: duration(requestTimeout),
    // Two intervals take in three runs.
    retryFor: duration(larger(retryFor, 2n * interval)),
    longestRun: interval > MINUTE ? duration(interval < 10n * MINUTE ? interval : 10n * MINUTE) : undefined,
  });
}

/** All that a courier does. `send` is a function of a stored request. */
export function serving(
  queue: string,
  perMinute: number,
  send: Expr,
  interval: bigint,
  settings: Settings,
): Statement[] {
  const endpoints = call(imported("array", "from"), { rows: array([endpointRow(queue, perMinute)]) });
  return [
    assign("send", send),
    { type: "expression", value: pipe(endpoints, delivering(id("send"), interval, settings)) },
  ];
}

function sendingInline(
  endpoints: readonly Endpoint[],
  saved: readonly Expr[],
  context: DeliveryContext,
): Statement[] {
  const { script, interval } = context;
  const senders = endpoints.map((endpoint) => {
    const wanted =
      endpoints.length > 1 ? `sendTo${endpoint.kind.replace(/^./, (first) => first.toUpperCase())}` : "send";
    return {
      queue: queueOf(endpoint, script),
      definition: assign(context.name(wanted), rowFn(sendingTo(endpoint))),
    };
  });
  const sent = ({ definition }: (typeof senders)[number]): Expr => call(id(definition.name), { r: ROW });
  const dispatch = senders
    .slice(0, -1)
    .reduceRight(
      (others, each) => ifElse(binary(column("endpoint"), "==", str(each.queue)), sent(each), others),
      sent(senders.at(-1)!),
    );
  const definitions = senders.map(({ definition }) => definition);
  if (senders.length > 1) definitions.push(assign(context.name("send"), rowFn(dispatch)));

  const all =
    saved.length > 1
      ? call("union", { tables: array(saved.map((each) => pipe(each, lib("finished")))) })
      : saved[0]!;
  const rows = array(endpoints.map((endpoint) => endpointRow(queueOf(endpoint, script), endpoint.perMinute)));
  const send = id(definitions.at(-1)!.name);
  const value = pipe(
    all,
    lib("thenEndpoints", { endpoints: rows }),
    ...(endpoints.length > 1 ? [lib("troubledLast")] : []),
    delivering(send, interval, script.estate.settings),
  );
  return [...definitions, { type: "expression", value, comments: ["Once all is stored, send what waits."] }];
}

export interface Delivery {
  /** The task's last statements. `saved` are all its streams that end in a `to`, those of `storing` among them. */
  ending(saved: readonly Expr[]): Statement[];
  readonly secrets: readonly string[];
  /** For a key of `secrets`, the key under which version 0.1 read the same credential, where that differs. */
  readonly formerSecrets: Readonly<Record<string, string>>;
  /** Whether the task must define `stateBucket`. */
  readonly keepsState: boolean;
}

export const formerSecretsOf = (recipients: readonly Recipient[]): Record<string, string> =>
  Object.fromEntries(
    recipients.flatMap(({ endpoint, renamed }) =>
      secretsOf(endpoint).flatMap((key) =>
        renamed && key.startsWith(`${renamed[0]}.`) ? [[key, renamed[1] + key.slice(renamed[0].length)]] : [],
      ),
    ),
  );

export function deliveryOf(tellings: readonly Telling[], context: DeliveryContext): Delivery {
  const { script } = context;
  const inline = tellings
    .flatMap(({ node }) => recipientsOf(node, script))
    .filter(({ endpoint }) => isInline(endpoint, script.estate));
  const endpoints = [...new Map(inline.map(({ endpoint }) => [endpoint.name, endpoint])).values()];
  return {
    ending: (saved) =>
      endpoints.length
        ? sendingInline(endpoints, saved, context)
        : saved.map((value) => ({ type: "expression", value })),
    secrets: endpoints.flatMap(secretsOf),
    formerSecrets: formerSecretsOf(inline),
    keepsState: tellings.some(
      ({ node }) =>
        recipientsOf(node, script).length > 0 || (node.kind === "alert" && node.props.topic !== ""),
    ),
  };
}
