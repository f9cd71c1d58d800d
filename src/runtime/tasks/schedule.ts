/** When InfluxDB runs a task. */
import { Cron } from "croner";
import { Context } from "../context.ts";
import { FluxError } from "../errors.ts";
import { compile } from "../language/compile.ts";
import type { FluxProgram } from "../program.ts";
import { Store } from "../store/store.ts";
import { FluxRecord } from "../values/record.ts";
import {
  addDuration,
  dateOf,
  lengthOf,
  parseDuration,
  SECOND,
  timeOf,
  truncateLikeGo,
} from "../values/time.ts";
import { Duration } from "../values/value.ts";
import type { Node } from "../language/tree.ts";

export interface Schedule {
  readonly name: string;
  /** How long after its `now()` a run starts. */
  readonly offset: bigint;
  /** The `now()` of each run after a time. */
  after(start: bigint): Iterable<bigint>;
}

function* periodic(every: Duration, start: bigint): Generator<bigint> {
  for (let now = truncateLikeGo(start, lengthOf(every)); ;) yield (now = addDuration(now, every));
}

function* byCron(cron: Cron, start: bigint): Generator<bigint> {
  for (let next = cron.nextRun(dateOf(start)); next; next = cron.nextRun(next)) yield timeOf(next);
}

/** The server reads the option without running the program, so it cannot use a variable. */
const isLiteral = (node: Node): boolean =>
  node.kind === "constant" || (node.kind === "unary" && node.operand.kind === "constant");

export function scheduleOf({ unit }: FluxProgram): Schedule {
  const slot = unit.scope.names.get("task")?.slot;
  const option = unit.steps.find((step) => step.kind === "define" && step.slot === slot)?.value;
  const refuse = (message: string): never => {
    throw new FluxError("invalid", message, option?.place);
  };
  if (option?.kind !== "record") return refuse("no task options defined");
  if (option.base || !option.properties.every(({ value }) => isLiteral(value)))
    refuse("task options must be literals");
  const frame = { slots: [], parent: undefined, context: new Context(0n, { store: new Store() }) };
  const task = compile(option, { scope: unit.scope })(frame) as FluxRecord;
  const [name, cron, offset = new Duration(0n)] = ["name", "cron", "offset"].map((label) => task.get(label));
  const every =
    typeof cron === "string" && cron.startsWith("@every ")
      ? parseDuration(cron.slice(7).trim())
      : task.get("every");
  if (typeof name !== "string" || name === "") return refuse("missing required option: name");
  if (task.shape.has("every") === task.shape.has("cron"))
    refuse("must specify exactly one of either cron or every");
  if (!(offset instanceof Duration) || lengthOf(offset) % SECOND !== 0n)
    return refuse("offset option must be expressible as whole seconds");
  const common = { name, offset: lengthOf(offset) };
  if (every instanceof Duration) {
    if (lengthOf(every) < SECOND) refuse("every option must be at least 1 second");
    if (lengthOf(every) % SECOND !== 0n) refuse("every option must be expressible as whole seconds");
    return { ...common, after: (start) => periodic(every, start) };
  }
  try {
    // InfluxDB wants the day of the month and the day of the week both to match.
    const parsed = new Cron(cron as string, { utcOffset: 0, domAndDow: true });
    return { ...common, after: (start) => byCron(parsed, start) };
  } catch (error) {
    return refuse(`cron invalid: ${(error as Error).message}`);
  }
}
