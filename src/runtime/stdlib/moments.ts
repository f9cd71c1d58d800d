/** Spread and lopsidedness, in one pass. The server works so too, and its rounding decides ties further on. */

/** The sums of the squares and of the cubes of the distances from the mean. */
export function momentsOf(numbers: readonly number[]): { second: number; third: number } {
  let [mean, second, third] = [0, 0, 0];
  numbers.forEach((number, before) => {
    const distance = number - mean;
    const shift = distance / (before + 1);
    const growth = distance * shift * before;
    third += growth * shift * (before - 1) - 3 * shift * second;
    second += growth;
    mean += shift;
  });
  return { second, third };
}

export function skew(numbers: readonly number[]): number {
  const { second, third } = momentsOf(numbers);
  return (Math.sqrt(numbers.length) * third) / second ** 1.5;
}

/** Welford's method. */
export function deviation(numbers: readonly number[], isSample: boolean): number {
  let [mean, squares] = [0, 0];
  numbers.forEach((number, before) => {
    const distance = number - mean;
    mean += distance / (before + 1);
    squares += distance * (number - mean);
  });
  return Math.sqrt(squares / (numbers.length - Number(isSample)));
}
