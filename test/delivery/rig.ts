/** A converted estate on the bundled runtime, whose clock and receivers a test controls. */
import { PLACEMENTS } from "../../src/estate/settings.ts";
import {
  dueRuns,
  type FluxProgram,
  type HttpRequest,
  type Point,
  readLineProtocol,
  type Reply,
  runFlux,
  Store,
} from "../../src/runtime/index.ts";
import { loadTasks } from "../../src/verify/run.ts";
import { at, convertEstate, START } from "../handlers/estate.ts";

export { PLACEMENTS };
export const HOST = "http://receiver.example.com";

/** Each point raises an event whose message is the point's `n`. */
export const counting = (handlers: string): string =>
  `stream|from().measurement('cpu')|alert().message('{{ index .Fields "n" }}').details('').crit(lambda: "n" > 0)${handlers}`;

export const pointsAt = (seconds: readonly number[]): string =>
  seconds.map((n) => `cpu n=${n}i ${at(n)}`).join("\n");
export const upTo = (last: number): number[] => Array.from({ length: last }, (_, index) => index + 1);

export interface Attempt extends HttpRequest {
  readonly second: number;
  readonly isTaken: boolean;
}

export class Rig {
  readonly store = new Store();
  readonly attempts: Attempt[] = [];
  readonly errors: string[] = [];
  answer: (request: HttpRequest, second: number) => number | Reply | undefined = () => 200;
  private clock = START;

  private constructor(readonly programs: readonly FluxProgram[]) {}

  static async of(files: Record<string, string>, delivery: string, data: string): Promise<Rig> {
    const { tasks } = await convertEstate(files, "--delivery", delivery);
    const rig = new Rig(await loadTasks(tasks));
    rig.store.write(readLineProtocol(data, { bucket: "telegraf/autogen" }));
    return rig;
  }

  /** Gives what it writes. */
  run(program: FluxProgram, now: bigint, wallClock: bigint): readonly Point[] {
    const second = Number(wallClock - START) / 1e9;
    const answer = (request: HttpRequest) => {
      const reply = this.answer(request, second);
      this.attempts.push({ ...request, second, isTaken: reply === 200 });
      return reply;
    };
    const secrets = (key: string) => (key.endsWith("url") ? `${HOST}/${key}` : "CREDENTIAL");
    const { error, written } = runFlux(program, { store: this.store, now, wallClock, answer, secrets });
    if (error) this.errors.push(error.message);
    return written;
  }

  /** Does every run that starts until then. */
  until(second: number): this {
    for (const { program, now, clock } of dueRuns(this.programs, START, at(second)))
      if (clock > this.clock && clock <= at(second)) this.run(this.programs[program]!, now, clock);
    this.clock = at(second);
    return this;
  }

  /** The JSON of the requests that were taken at a path. */
  bodies<Body = Record<string, unknown>>(path = "/"): Body[] {
    return this.attempts
      .filter(({ url, isTaken }) => isTaken && url === HOST + path)
      .map(({ body }) => JSON.parse(body) as Body);
  }

  taken(path = "/"): number[] {
    return this.bodies(path).map(({ message }) => Number(message));
  }

  /** All values of a field in `_monitoring`. */
  async stored(test = "true"): Promise<string[]> {
    const [query] = await loadTasks([
      `from(bucket: "_monitoring") |> range(start: 0, stop: 1h) |> filter(fn: (r) => ${test})`,
    ]);
    const { tables } = runFlux(query!, { store: this.store, now: this.clock }).results[0]!;
    return tables.flatMap(({ columns, rows }) => rows.map((row) => String(row[columns.require("_value")])));
  }
}
