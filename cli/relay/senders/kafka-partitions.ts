/** Kapacitor's choice of partition for an alert's id, so that an alert stays on its partition through the move. */
import { crc32 } from "node:zlib";
import { murmur2 } from "@platformatic/kafka";

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function murmur3(key: Buffer): number {
  const mixed = (word: number): number => Math.imul(rotated(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
  const rest = key.length % 4;
  let hash = 0;
  for (let at = 0; at < key.length - rest; at += 4)
    hash = (Math.imul(rotated(hash ^ mixed(key.readInt32LE(at)), 13), 5) + 0xe6546b64) | 0;
  if (rest) hash ^= mixed(key.readUIntLE(key.length - rest, rest));
  hash ^= key.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const fnv1a = (key: Buffer): number =>
  key.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5 | 0);

/** Each gives a number whose remainder is the partition. */
export const HASHES: Readonly<Record<string, (key: Buffer) => number>> = {
  crc32: (key) => crc32(key),
  murmur2: (key) => murmur2(key) & 0x7fffffff,
  murmur3: (key) => Math.abs(murmur3(key)),
  "fnv-1a": (key) => Math.abs(fnv1a(key)),
};
