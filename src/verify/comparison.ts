/** One script's tasks beside the model, on one set of points at a time. */
import type { Finding, ScriptSource } from "../convert/conversion.ts";
import { convertScript } from "../convert/convert.ts";
import { isCourier, readHeader } from "../convert/header.ts";
import type { Estate } from "../estate/estate.ts";
import { type ModelScript, type Outcome, replay } from "../model/index.ts";
import { FluxError, type FluxProgram } from "../runtime/index.ts";
import { firstParting, type Parting, partingsOf, requestParting } from "./compare.ts";
import type { Trial } from "./data/trial.ts";
import { expectedOf, inBuckets, upTo } from "./expected.ts";
import { explain } from "./explain.ts";
import type { Conditions } from "./play.ts";
import { loadTasks, runOn, type Seen } from "./run.ts";
import type { Explanation } from "./verification.ts";

function isCourierText(flux: string): boolean {
  const header = readHeader(flux);
  return header !== undefined && isCourier(header);
}

const NOTHING: Seen = { events: [], points: [] };

export interface Compared {
  readonly expected: Seen;
  readonly got: Seen;
  readonly parting?: Parting;
  /** Of the parting. Empty if nothing accounts for it. */
  readonly explanations: readonly Explanation[];
}

export class Comparison {
  private constructor(
    readonly script: ModelScript,
    private readonly source: ScriptSource,
    private readonly estate: Estate,
    readonly tasks: readonly FluxProgram[],
    private readonly couriers: readonly FluxProgram[],
  ) {}

  static async of(
    script: ModelScript,
    source: ScriptSource,
    estate: Estate,
    texts: readonly string[],
  ): Promise<Comparison> {
    const [tasks, couriers] = [
      await loadTasks(texts.filter((flux) => !isCourierText(flux))),
      await loadTasks(texts.filter(isCourierText)),
    ];
    return new Comparison(script, source, estate, tasks, couriers);
  }

  readonly lineOf = (offset: number): number => this.source.text.slice(0, offset).split("\n").length;

  /** Throws the error of a run that fails. */
  async on(trial: Trial, conditions: Conditions): Promise<Compared> {
    const { script, lineOf } = this;
    const { points, period, until } = trial;
    const seenIn = (outcome: Outcome): Seen =>
      upTo(expectedOf(outcome, { ...this.source, estate: this.estate }), until);
    const all = this.run(this.tasks, trial, conditions);
    const [expected, got] = [seenIn(trial.expected), upTo(all, until)];
    const parting = firstParting(expected, got);
    // A correct task may round the other way there, so such a set can show only an edit.
    if (parting && trial.hangsOnRounding && (await this.findingsIfOwn(trial, got)))
      return { expected: NOTHING, got: NOTHING, explanations: [] };
    const explanations = parting
      ? await explain({
          ...{ script, points, expected, got, lineOf },
          ask: (question) => seenIn(replay([question.script], question.points, period)[0]!),
          findings: () => this.findingsIfOwn(trial, got),
        })
      : [];
    if (parting && !explanations.length) return { expected, got, parting, explanations };
    const lost = conditions.weather?.spell && requestParting(this.run(this.tasks, trial, {}).sent, all.sent);
    return lost
      ? { expected, got, parting: lost, explanations: [] }
      : { expected, got, parting, explanations };
  }

  private run(tasks: readonly FluxProgram[], { points, period }: Trial, conditions: Conditions) {
    return runOn(tasks, inBuckets(points, this.estate), period, { ...conditions, couriers: this.couriers });
  }

  /** A warning accounts only for what the converter's own tasks do on a calm day, never for an edit or the weather. */
  private async findingsIfOwn(trial: Trial, got: Seen): Promise<readonly Finding[] | undefined> {
    const { tasks, diagnostics } = await convertScript(this.source, this.estate);
    try {
      const own = this.run(await loadTasks(tasks.map(({ flux }) => flux)), trial, {});
      return partingsOf(upTo(own, trial.until), got).length ? undefined : diagnostics;
    } catch (error) {
      if (error instanceof FluxError) return undefined;
      throw error;
    }
  }
}
