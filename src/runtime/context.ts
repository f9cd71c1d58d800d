/** The state of one run. */
import { fail, FluxError, placed } from "./errors.ts";
import type { Callable } from "./language/callable.ts";
import { compile, type Code, type Frame } from "./language/compile.ts";
import type { Step, Unit } from "./language/tree.ts";
import type { HttpRequest, Reply, Request } from "./outside.ts";
import type { Point } from "./store/point.ts";
import type { Store } from "./store/store.ts";
import { Stream } from "./tables/stream.ts";
import type { FluxRecord } from "./values/record.ts";
import { addDuration } from "./values/time.ts";
import { Duration, natureOf, Time, type Value } from "./values/value.ts";
import { UTC } from "./values/zone.ts";

/** Each holds for one run. */
export interface Limits {
  /** In the output of any one transformation. */
  readonly rows: number;
  /** That `window` makes of any one table. */
  readonly windows: number;
  readonly seconds: number;
}

const DEFAULT_LIMITS: Limits = { rows: 5_000_000, windows: 1_000_000, seconds: 120 };

export interface Surroundings {
  readonly store: Store;
  readonly secrets?: Readonly<Record<string, string>> | ((key: string) => string | undefined);
  readonly limits?: Partial<Limits>;
  /** What `system.time()` gives throughout the run. By default it is the run's `now()`. */
  readonly wallClock?: bigint;
  /** The reply to a request or just its status code, or undefined to hang up. By default it is 200. */
  readonly answer?: (request: HttpRequest, wallClock: bigint) => number | Reply | undefined;
}

const codes = new WeakMap<Step, Code>();
const TICKS_BETWEEN_CLOCK_READS = 4096;

export class Context {
  location = UTC;
  readonly requests: Request[] = [];
  readonly written: Point[] = [];
  /** The streams that the main program will run: its expression statements, and every `to` and `yield`. */
  readonly roots = new Set<Stream>();
  /** Counts the steps of all plans so far, which is how the server names the result of a `to`. */
  planned = 0;
  readonly store: Store;
  readonly wallClock: bigint;
  private readonly limits: Limits;
  private readonly frames = new Map<Unit, Frame>();
  private readonly started = Date.now();
  private ticks = 0;

  constructor(
    public now: bigint,
    private readonly surroundings: Surroundings,
  ) {
    this.store = surroundings.store;
    this.wallClock = surroundings.wallClock ?? now;
    this.limits = { ...DEFAULT_LIMITS, ...surroundings.limits };
  }

  /** Runs a unit's statements the first time that it is asked for. */
  frameOf(unit: Unit): Frame {
    let frame = this.frames.get(unit);
    if (frame) return frame;
    this.frames.set(unit, (frame = { slots: [], parent: undefined, context: this }));
    for (const step of unit.steps) {
      let code = codes.get(step);
      if (!code) codes.set(step, (code = compile(step.value, { scope: unit.scope })));
      try {
        this.perform(step, code(frame), frame);
      } catch (error) {
        throw placed(error, step.value.place);
      }
    }
    return frame;
  }

  private perform(step: Step, value: Value, frame: Frame): void {
    if (step.kind === "define") frame.slots[step.slot] = value;
    else if (step.kind === "set-imported") this.frameOf(step.unit).slots[step.slot] = value;
    else if (step.kind === "set-now") this.now = ((value as Callable).call([], this) as Time).value;
    else if (step.kind === "set-location") this.location = value as FluxRecord;
    else if (value instanceof Stream) this.roots.add(value);
  }

  /** A duration counts from now. */
  timeOf(value: Value): bigint {
    if (value instanceof Time) return value.value;
    if (value instanceof Duration) return addDuration(this.now, value);
    return fail(`value is not a time, got ${natureOf(value)}`);
  }

  secret(key: string): string {
    const { secrets = {} } = this.surroundings;
    const found =
      typeof secrets === "function" ? secrets(key) : Object.hasOwn(secrets, key) ? secrets[key] : undefined;
    return found ?? fail(`cannot retrieve secret "${key}": secret not found`);
  }

  /** Only a request that its receiver takes is recorded. */
  send(request: HttpRequest): Reply {
    const { answer = () => 200 } = this.surroundings;
    const given = answer(request, this.wallClock) ?? fail(`${request.method} "${request.url}": EOF`);
    const reply = typeof given === "number" ? { status: given } : given;
    if (reply.status >= 200 && reply.status < 300) this.requests.push(request);
    return reply;
  }

  write(points: readonly Point[]): void {
    this.store.write(points, (stored) => this.written.push(stored));
  }

  tick(): void {
    if (++this.ticks % TICKS_BETWEEN_CLOCK_READS === 0) this.checkTime();
  }

  checkTime(): void {
    this.allow("seconds", (Date.now() - this.started) / 1000);
  }

  allow(limit: keyof Limits, amount: number): void {
    if (amount <= this.limits[limit]) return;
    const most = this.limits[limit].toLocaleString("en-US");
    throw new FluxError("limit", `the program passed the bundled runtime's limit of ${most} ${limit}`);
  }
}
