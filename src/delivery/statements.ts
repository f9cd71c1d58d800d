/** A task's last statements: save everything, then send. */
import {
  array,
  assign,
  binary,
  call,
  column,
  duration,
  id,
  ifElse,
  int,
  isTrue,
  library,
  pipe,
  record,
  rowFn,
  str,
  strings,
} from "../flux/build.ts";
import type { Call, Expr, Statement } from "../flux/tree.ts";
import type { DeliveryContext } from "./telling.ts";
import type { SplitRequest } from "./endpoint.ts";

/** What the alert history shows of a request. */
export interface Logged {
  readonly checkId: Expr;
  readonly id: Expr;
  /** `ok`, `info`, `warn`, `crit` or `unknown`. */
  readonly level: Expr;
  readonly message: Expr;
}

/** The requests of one handler. */
export interface Delivery extends SplitRequest {
  readonly handler: string;
  readonly rows: Expr;
  readonly when: Expr;
  readonly logged: Logged;
}

const HOUR = 3_600_000_000_000n;

function requestRows(delivery: Delivery, needsUrl: boolean): Expr {
  const { rows, when, logged } = delivery;
  const request = record({
    _time: column("_time"),
    _handler: str(delivery.handler),
    _endpoint: str(delivery.endpoint.name),
    _url: delivery.url ?? (needsUrl ? str("") : undefined),
    _body: delivery.body,
    _check_id: logged.checkId,
    _id: logged.id,
    _level: logged.level,
    _message: logged.message,
  });
  const chosen = isTrue(when) ? [] : [call("filter", { fn: rowFn(when) })];
  return pipe(rows, ...chosen, call("map", { fn: rowFn(request) }));
}

/** `alert2.slack-2` gives `alert2Slack2`. */
const camelCase = (name: string): string =>
  name
    .replace(/[^A-Za-z0-9]+(.?)/g, (_gap, next: string) => next.toUpperCase())
    .replace(/^(?![A-Za-z])/, "to");

function secondResult([save]: readonly Expr[]): Statement[] {
  if (!save) return [];
  const value = pipe(save, call(library("finished")), call("yield", { name: str("saved") }));
  return [{ type: "expression", value, comments: ["InfluxDB gives a run one thread for each result."] }];
}

/** `node` names the task among its script's, by the first of its nodes that sends. */
export function deliveryStatements(
  deliveries: readonly Delivery[],
  saves: readonly Expr[],
  node: string,
  context: DeliveryContext,
): Statement[] {
  const statements: Statement[] = [];
  function define(wanted: string, value: Expr, ...comments: string[]): Expr {
    const name = context.name(wanted);
    statements.push(assign(name, value, comments));
    return id(name);
  }

  const endpoints = [...new Map(deliveries.map(({ endpoint }) => [endpoint.name, endpoint])).values()];
  const names = endpoints.map(({ name }) => name);
  const several = endpoints.length > 1;
  const requests = deliveries.map((each) =>
    define(camelCase(`${each.handler}.requests`), requestRows(each, several)),
  );

  const dispatch = endpoints
    .slice(0, -1)
    .reduceRight(
      (otherwise, { name, send }) => ifElse(binary(column("_endpoint"), "==", str(name)), send, otherwise),
      endpoints.at(-1)!.send,
    );
  const send = define("send", rowFn(dispatch));

  // Every endpoint has its turn within as many runs as there are endpoints.
  const longestWait = context.interval * BigInt(endpoints.length + 1);
  const outbox = define(
    "outbox",
    record({
      bucket: str(context.script.estate.settings.stateBucket),
      script: str(context.script.key),
      node: str(node),
      lookback: several ? duration(longestWait > HOUR ? longestWait : HOUR) : undefined,
    }),
  );

  function takeTurns(): Call[] {
    const turns = define("turns", call(library("inTurn"), { outbox, endpoints: strings(names) }));
    const turn = (_name: string, index: number): Call =>
      call(library("deliverTo"), {
        outbox,
        endpoint: { type: "index", array: turns, index: int(index) },
        send,
      });
    return [call(library("withUnsent"), { outbox }), ...names.map(turn)];
  }

  const steps = several ? takeTurns() : [call(library("deliver"), { outbox, send })];
  const inputs = [...saves.map((save) => pipe(save, call(library("finished")))), ...requests];
  const all = inputs.length > 1 ? call("union", { tables: array(inputs) }) : inputs[0]!;
  const comments = saves.length ? ["Nothing is sent before all of these are saved."] : [];
  return [
    ...statements,
    ...secondResult(saves),
    { type: "expression", value: pipe(all, ...steps), comments },
  ];
}
