export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** Removes the items at the front for which the test holds, and gives them. */
export function takeWhile<T>(queue: T[], holds: (item: T) => boolean): T[] {
  const firstLeft = queue.findIndex((item) => !holds(item));
  return queue.splice(0, firstLeft < 0 ? queue.length : firstLeft);
}
