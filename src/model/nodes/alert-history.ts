import type { PropsOf } from "../../pipeline/graph.ts";
import { YEAR_ONE } from "../go/time.ts";

export const OK = 0;
const NEWEST_WEIGHT = 1.2;
const OLDEST_WEIGHT = 0.8;
const LONGEST_DURATION = 2n ** 63n - 1n;

/** What an alert remembers of one group. Levels are numbers here, from 0 for OK. */
export class AlertHistory {
  /** The newest last. */
  private readonly levels: number[];
  private firstSent = YEAR_ONE;
  private lastSent = YEAR_ONE;
  changed = false;
  isFlapping = false;

  constructor(private readonly props: PropsOf<"alert">) {
    this.levels = Array<number>(Math.max(Number(props.history), 2)).fill(OK);
  }

  get level(): number {
    return this.levels.at(-1) ?? OK;
  }

  /** Kapacitor's is the longest there is if flapping hid the event that opened the alert. */
  get duration(): bigint {
    return this.firstSent === YEAR_ONE ? LONGEST_DURATION : this.lastSent - this.firstSent;
  }

  add(level: number): void {
    this.changed = level !== this.level;
    this.levels.shift();
    this.levels.push(level);
    const { flapping } = this.props;
    if (flapping)
      this.isFlapping = this.isFlapping
        ? this.shareOfChanges() >= flapping.low
        : this.shareOfChanges() > flapping.high;
  }

  /** Kapacitor walks its ring from the newest level, which so weighs least, and compares the oldest with it. */
  private shareOfChanges(): number {
    const pairs = this.levels.length - 1;
    let changes = 0;
    for (
      let at = 0, weight = OLDEST_WEIGHT;
      at < pairs;
      at++, weight += (NEWEST_WEIGHT - OLDEST_WEIGHT) / pairs
    ) {
      if (this.levels.at(at - 1) !== this.levels.at(at - 2)) changes += weight;
    }
    return changes / pairs;
  }

  /** Whether `stateChangesOnly` holds back an event at this time. */
  isRepeat(time: bigint): boolean {
    const only = this.props.stateChangesOnly;
    return (
      only !== undefined && !this.changed && (only.interval === 0n || time - this.lastSent < only.interval)
    );
  }

  markSent(time: bigint): void {
    this.lastSent = time;
    if (this.levels.at(-2) === OK) this.firstSent = time;
  }
}
