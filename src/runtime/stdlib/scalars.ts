/** The prelude's functions on plain values. */
import { fail } from "../errors.ts";
import { builtin, type Builtin, contextual } from "../language/callable.ts";
import { equal } from "../values/compare.ts";
import { toBool, toBytes, toDuration, toFloat, toInt, toText, toTime, toUInt } from "../values/convert.ts";
import { display } from "../values/format.ts";
import { Duration, MAX_INT, NULL, Null, Time, type Value } from "../values/value.ts";

const conversion = (to: string, convert: (value: Value) => Value): Builtin =>
  builtin(`(v: A) => ${to}`, (v: Value) => (v instanceof Null ? NULL : convert(v)));

const bins = (count: bigint, infinity: boolean, edge: (index: number) => number): number[] => [
  ...Array.from({ length: Number(count) }, (_, index) => edge(index)),
  ...(infinity ? [Infinity] : []),
];

export const SCALARS = {
  true: true,
  false: false,
  inf: new Duration(MAX_INT),
  bool: conversion("bool", toBool),
  bytes: conversion("bytes", toBytes),
  duration: conversion("duration", toDuration),
  float: conversion("float", toFloat),
  int: conversion("int", toInt),
  string: conversion("string", toText),
  time: conversion("time", toTime),
  uint: conversion("uint", toUInt),
  display: builtin("(v: A) => string", (v: Value) => display(v)),
  now: contextual("() => time", (context) => new Time(context.now)),
  die: builtin("(msg: string) => A", (message: string) => fail(message)),
  contains: builtin("(value: A, set: [A]) => bool", (value: Value, set: Value[]) =>
    set.some((each) => equal(value, each)),
  ),
  length: builtin("(<-arr: [A]) => int", (items: Value[]) => BigInt(items.length)),
  linearBins: builtin(
    "(start: float, width: float, count: int, ?infinity: bool) => [float]",
    (start: number, width: number, count: bigint, infinity = true) =>
      bins(count, infinity, (index) => start + index * width),
  ),
  logarithmicBins: builtin(
    "(start: float, factor: float, count: int, ?infinity: bool) => [float]",
    (start: number, factor: number, count: bigint, infinity = true) =>
      bins(count, infinity, (index) => start * factor ** index),
  ),
};
