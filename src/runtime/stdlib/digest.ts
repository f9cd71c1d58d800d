/** The t-digest estimate of a quantile, with the server's scale function and batch size. */
interface Cluster {
  mean: number;
  weight: number;
}

/** A cluster may span one unit of an arcsine scale, so those near the ends stay small. */
function merged(clusters: Cluster[], compression: number): Cluster[] {
  const total = clusters.reduce((sum, { weight }) => sum + weight, 0);
  const reachFrom = (weight: number): number => {
    const scale = (compression * (Math.asin((2 * weight) / total - 1) + Math.PI / 2)) / Math.PI;
    return (
      (total * (Math.sin((Math.min(scale + 1, compression) * Math.PI) / compression - Math.PI / 2) + 1)) / 2
    );
  };
  const result: Cluster[] = [];
  let [passed, reach] = [0, 0];
  for (const { mean, weight } of clusters.sort((a, b) => a.mean - b.mean)) {
    const last = result.at(-1);
    if (last && passed + weight <= reach) {
      last.weight += weight;
      last.mean += (weight * (mean - last.mean)) / last.weight;
    } else {
      result.push({ mean, weight });
      reach = reachFrom(passed);
    }
    passed += weight;
  }
  return result;
}

export function estimateQuantile(values: readonly number[], q: number, compression = 1000): number {
  const numbers = values.filter((value) => !Number.isNaN(value));
  const batch = 8 * Math.ceil(compression) + 1;
  let clusters: Cluster[] = [];
  let [least, most] = [Infinity, -Infinity];
  for (let start = 0; start < numbers.length; start += batch) {
    const arrived = numbers.slice(start, start + batch).map((mean) => ({ mean, weight: 1 }));
    clusters = merged([...arrived, ...clusters], compression);
    [least, most] = [Math.min(least, clusters[0]!.mean), Math.max(most, clusters.at(-1)!.mean)];
  }
  if (clusters.length < 2) return clusters[0]?.mean ?? NaN;

  const rank = q * numbers.length;
  let [passed, before] = [0, { rank: 0, mean: least }];
  for (const { mean, weight } of clusters) {
    const middle = passed + weight / 2;
    if (rank <= middle)
      return before.mean + ((mean - before.mean) * (rank - before.rank)) / (middle - before.rank);
    [passed, before] = [passed + weight, { rank: middle, mean }];
  }
  // Past the middle of the last cluster, the server's interpolation overshoots and is cut off at the greatest mean.
  return most;
}
