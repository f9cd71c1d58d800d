/** Paths in reports and tasks are relative and use `/`, on every system. */
import { posix } from "node:path";
import type { Conversion } from "./conversion.ts";

export const withoutExtension = (path: string): string =>
  path.slice(0, path.length - posix.extname(path).length);

export const stemOf = (path: string): string => withoutExtension(posix.basename(path));

/** Makes one file name of any text. */
export const asFileName = (text: string): string => text.replace(/[^\p{L}\p{N}._-]+|^\./gu, "_");

export const taskPath = (scriptPath: string, suffix: string): string =>
  `${withoutExtension(scriptPath)}${suffix && `.${asFileName(suffix)}`}.flux`;

/** The deepest folder that holds all of these. */
export function commonFolder(folders: readonly string[], separator = "/"): string {
  const [first = [], ...rest] = folders.map((folder) => folder.split(separator));
  const parting = first.findIndex((name, depth) => rest.some((other) => other[depth] !== name));
  return (parting < 0 ? first : first.slice(0, parting)).join(separator);
}

/** By code unit, so that no locale changes an order. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export const sortedSet = (items: Iterable<string>): string[] => [...new Set(items)].sort(compareText);

/** `cpu.tick` and `CPU.tick` would share a file on some systems, as would `cpu.tick` and `cpu.yaml` on all. */
export function withDistinctPaths(conversions: readonly Conversion[]): Conversion[] {
  const taken = new Set<string>();

  function distinct(path: string): string {
    let free = path;
    for (let copy = 2; taken.has(free.toLowerCase()); copy++) free = `${withoutExtension(path)}~${copy}.flux`;
    taken.add(free.toLowerCase());
    return free;
  }

  return conversions.map((conversion) => ({
    ...conversion,
    tasks: conversion.tasks.map((task) => ({ ...task, path: distinct(task.path) })),
  }));
}
