export interface Progress {
  /** One more item is done. */
  tick(): void;
  /** This much is done in all. */
  reach(done: number): void;
  /** Takes the bar off the screen. */
  stop(): void;
}

const BAR_WIDTH = 30;
const REDRAW_MILLISECONDS = 80;
const CLEAR_LINE = "\r\x1b[K";

/** A bar on standard error. It shows only on a terminal, and only for work that lasts long enough to see it. */
export function startProgress(label: string, total: number, style: "count" | "percent" = "count"): Progress {
  const stream = process.stderr;
  let done = 0;
  let drawnAt = performance.now();
  let shown = false;

  function reach(amount: number): void {
    done = amount;
    if (!stream.isTTY || process.env.TERM === "dumb") return;
    if (performance.now() - drawnAt < REDRAW_MILLISECONDS) return;
    const bar = "█".repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "░");
    const figure = style === "count" ? `${done}/${total}` : `${Math.floor((100 * done) / total)}%`;
    stream.write(CLEAR_LINE + `${label} ${bar} ${figure}`.slice(0, (stream.columns || 80) - 1));
    drawnAt = performance.now();
    shown = true;
  }

  return {
    tick: () => reach(done + 1),
    reach,
    stop() {
      if (shown) stream.write(CLEAR_LINE);
      shown = false;
    },
  };
}
