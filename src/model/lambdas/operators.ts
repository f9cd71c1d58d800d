import { toInt, wrap } from "../go/numbers.ts";
import { matches } from "../go/regex.ts";
import { Duration } from "../go/time.ts";
import { compareText, raise } from "../go/values.ts";
import { type Overload, overload } from "./values.ts";

const divisor = (value: bigint): bigint => (value === 0n ? raise("integer divide by zero") : value);

const lasting = (nanos: bigint): Duration => new Duration(wrap(nanos));

const comparison = (holds: <T extends number | bigint>(a: T, b: T) => boolean): Overload[] => [
  overload(["float", "float"], "bool", holds),
  overload(["int", "int"], "bool", holds),
  overload(["float", "int"], "bool", (a, b) => holds(a, Number(b))),
  overload(["int", "float"], "bool", (a, b) => holds(Number(a), b)),
  overload(["string", "string"], "bool", (a, b) => holds(compareText(a, b), 0)),
  overload(["duration", "duration"], "bool", (a, b) => holds(a.nanos, b.nanos)),
];

export const CONDITIONS: Readonly<Record<string, readonly Overload[]>> = {
  AND: [overload(["bool", "bool"], "bool", (a, b) => a && b)],
  OR: [overload(["bool", "bool"], "bool", (a, b) => a || b)],
  "==": [...comparison((a, b) => a === b), overload(["bool", "bool"], "bool", (a, b) => a === b)],
  "!=": [...comparison((a, b) => a !== b), overload(["bool", "bool"], "bool", (a, b) => a !== b)],
  "<": comparison((a, b) => a < b),
  "<=": comparison((a, b) => a <= b),
  ">": comparison((a, b) => a > b),
  ">=": comparison((a, b) => a >= b),
  "=~": [overload(["string", "regex"], "bool", (text, pattern) => matches(pattern, text))],
  "!~": [overload(["string", "regex"], "bool", (text, pattern) => !matches(pattern, text))],
};

export const ARITHMETIC: Readonly<Record<string, readonly Overload[]>> = {
  "+": [
    overload(["float", "float"], "float", (a, b) => a + b),
    overload(["int", "int"], "int", (a, b) => wrap(a + b)),
    overload(["string", "string"], "string", (a, b) => a + b),
    overload(["duration", "duration"], "duration", (a, b) => lasting(a.nanos + b.nanos)),
  ],
  "-": [
    overload(["float", "float"], "float", (a, b) => a - b),
    overload(["int", "int"], "int", (a, b) => wrap(a - b)),
    overload(["duration", "duration"], "duration", (a, b) => lasting(a.nanos - b.nanos)),
  ],
  "*": [
    overload(["float", "float"], "float", (a, b) => a * b),
    overload(["int", "int"], "int", (a, b) => wrap(a * b)),
    overload(["duration", "int"], "duration", (a, b) => lasting(a.nanos * b)),
    overload(["int", "duration"], "duration", (a, b) => lasting(a * b.nanos)),
    overload(["duration", "float"], "duration", (a, b) => lasting(toInt(Number(a.nanos) * b))),
    overload(["float", "duration"], "duration", (a, b) => lasting(toInt(a * Number(b.nanos)))),
  ],
  "/": [
    overload(["float", "float"], "float", (a, b) => a / b),
    overload(["int", "int"], "int", (a, b) => wrap(a / divisor(b))),
    overload(["duration", "int"], "duration", (a, b) => lasting(a.nanos / divisor(b))),
    overload(["duration", "float"], "duration", (a, b) => lasting(toInt(Number(a.nanos) / b))),
    overload(["duration", "duration"], "int", (a, b) => a.nanos / divisor(b.nanos)),
  ],
  "%": [overload(["int", "int"], "int", (a, b) => a % divisor(b))],
};

const NOT = overload(["bool"], "bool", (value) => !value);

export const UNARY: Readonly<Record<string, readonly Overload[]>> = {
  "!": [NOT],
  "-": [
    overload(["float"], "float", (value) => -value),
    overload(["int"], "int", (value) => wrap(-value)),
    overload(["duration"], "duration", (value) => lasting(-value.nanos)),
    // Kapacitor does not look at the operator when the operand is a bool.
    NOT,
  ],
};
