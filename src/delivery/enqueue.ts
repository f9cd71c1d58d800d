/** The step that stores a request for each row. */
import { lib } from "../expressions/steps.ts";
import { duration, isTrue, rowFn, str, TRUE } from "../flux/build.ts";
import type { Call, Expr } from "../flux/tree.ts";
import { type Endpoint, withMarkers } from "./endpoint.ts";
import type { Request } from "./handlers/request.ts";
import { inSteps } from "./handlers/steps.ts";

export interface Place {
  readonly check: Expr;
  /** The redirect stands for no handler. */
  readonly handler?: string;
  readonly queue: string;
  /** How many requests the run may have stored before, where each row is stored by itself. */
  readonly skip?: Expr;
}

interface Content {
  /** These two are functions of a row. */
  readonly body: Expr;
  readonly url?: Expr;
  readonly when?: Expr;
  readonly timeout?: bigint;
}

export const enqueueing = (
  { check, handler, queue, skip }: Place,
  { body, url, when = TRUE, timeout }: Content,
): Call =>
  lib(isTrue(when) ? "enqueue" : "enqueueSome", {
    check,
    handler: handler === undefined ? undefined : str(handler),
    endpoint: str(queue),
    skip,
    timeout: timeout ? duration(timeout) : undefined,
    when: isTrue(when) ? undefined : rowFn(when),
    url,
    body,
  });

export function contentOf(request: Request, { url, markers }: Endpoint): Content {
  return {
    when: request.when,
    timeout: request.timeout,
    url: url ? undefined : inSteps(withMarkers(request.address, markers.url)),
    body: inSteps(withMarkers(request.body, markers.body)),
  };
}
