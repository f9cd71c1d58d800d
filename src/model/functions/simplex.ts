const MOST_STEPS = 1000;
const CLOSE_ENOUGH = 1e-4;

export interface Vertex {
  readonly at: number[];
  cost: number;
}

const along = (from: readonly number[], to: readonly number[], share: number): number[] =>
  from.map((start, axis) => start + share * ((to[axis] ?? 0) - start));

/**
 * Nelder and Mead's search, with InfluxDB's constants and order of steps: it stops well short of the minimum,
 * so the answer depends on both. `costOf` may change its argument, and the search goes on from the changed place.
 */
export function minimize(costOf: (at: number[]) => number, start: readonly number[]): Vertex {
  const size = start.length;
  const vertex = (at: number[]): Vertex => ({ at, cost: costOf(at) });
  const stride = (extra: number): number => (Math.sqrt(size + 1) - 1 + extra) / (size * Math.SQRT2);
  const corners = start.map((_, corner) =>
    start.map((value, axis) => stride(axis === corner ? size : 0) + value),
  );
  const simplex = [[...start], ...corners].map(vertex);
  const cheapest = (): Vertex => simplex.reduce((best, other) => (other.cost < best.cost ? other : best));

  for (let step = 0; step < MOST_STEPS; step++) {
    const best = cheapest();
    const worst = simplex.reduce((kept, other) => (other.cost > kept.cost ? other : kept));
    const second = simplex.reduce(
      (kept, other) => (other.cost > kept.cost && other.cost < worst.cost ? other : kept),
      best,
    );
    const others = simplex.filter((other) => other !== worst);
    const centre = start.map((_, axis) => others.reduce((sum, { at }) => sum + (at[axis] ?? 0), 0) / size);

    const reflected = vertex(along(centre, worst.at, -1));
    if (reflected.cost < best.cost) {
      const expanded = vertex(along(centre, reflected.at, 2));
      Object.assign(worst, expanded.cost < reflected.cost ? expanded : reflected);
    } else if (reflected.cost < second.cost) Object.assign(worst, reflected);

    if (reflected.cost >= second.cost) {
      const contracted = vertex(along(centre, reflected.cost < worst.cost ? reflected.at : worst.at, 0.5));
      if (contracted.cost < worst.cost) Object.assign(worst, contracted);
      else {
        for (const other of simplex)
          if (other !== best) Object.assign(other, { at: along(best.at, other.at, 0.5) });
        for (const moved of [worst, second]) moved.cost = costOf(moved.at);
      }
    }

    const mean = simplex.reduce((sum, { cost }) => sum + cost, 0) / (size + 1);
    const variance = simplex.reduce((sum, { cost }) => sum + ((cost - mean) * (cost - mean)) / size, 0);
    if (Math.sqrt(variance) < CLOSE_ENOUGH) break;
  }
  const { at } = cheapest();
  return { at: [...at], cost: costOf(at) };
}
