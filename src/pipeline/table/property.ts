/** The vocabulary of the table: what a property accepts, and how its calls add up to its value. */
import type { Span } from "../../diagnostics/diagnostic.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { Scalar, Value, ValueOf } from "../value.ts";

export interface Parameter<T> {
  readonly accepts: readonly Value["kind"][];
  read(value: Value): T;
}

export interface Signature {
  readonly parameters: readonly Parameter<unknown>[];
  /** The type of any further arguments. */
  readonly rest?: Parameter<unknown>;
}

/** The arguments of each call, in the script's order, already checked against the signature. */
type Calls = readonly (readonly Value[])[];

export interface Property<T> extends Signature {
  /** How a script writes it, where that is not its key: Kapacitor's `URL` is `.uRL()`. */
  readonly spelling?: string;
  /** A plain field, as opposed to a method. Setting an alert's field does not end the handler before it. */
  readonly isField?: boolean;
  resolve(calls: Calls, owner: Span): T;
}

export type Properties = Readonly<Record<string, Property<unknown>>>;
export type Resolved<Table> = {
  readonly [Name in keyof Table]: Table[Name] extends Property<infer T> ? T : never;
};

export function parameter<Kind extends Value["kind"], T>(
  accepts: readonly Kind[],
  read: (value: ValueOf<Kind>) => T,
): Parameter<T> {
  return { accepts, read };
}

export const STRING = parameter(["string"], ({ value }) => value);
export const INT = parameter(["int"], ({ value }) => value);
export const FLOAT = parameter(["float"], ({ value }) => value);
export const BOOL = parameter(["bool"], ({ value }) => value);
export const DURATION = parameter(["duration"], ({ value }) => value);
export const LAMBDA = parameter(["lambda"], ({ body, span, variable }): Lambda => ({ body, span, variable }));
export const SCALAR = parameter(["int", "float", "string", "bool"], (value): Scalar => value);
export const ANY = parameter(
  ["int", "float", "string", "bool", "duration", "regex", "star", "lambda", "list", "time"],
  (value): Value => value,
);

/** One value; the last call wins. */
export function field<T, Initial = T>(type: Parameter<T>, initial: Initial): Property<T | Initial> {
  return {
    parameters: [type],
    isField: true,
    resolve(calls) {
      const value = calls.at(-1)?.[0];
      return value ? type.read(value) : initial;
    },
  };
}

/** An argument that the signature makes the script give. */
export function required<T>(type: Parameter<T>): Property<T> {
  return { parameters: [type], isField: true, resolve: (calls) => type.read(calls.at(-1)![0]!) };
}

export const string = (initial = ""): Property<string> => field(STRING, initial);
export const int = (initial = 0n): Property<bigint> => field(INT, initial);
export const duration = (initial = 0n): Property<bigint> => field(DURATION, initial);
export const bool: Property<boolean> = field(BOOL, false);
export const lambda: Property<Lambda | undefined> = field(LAMBDA, undefined);
export const flag: Property<boolean> = { parameters: [], resolve: (calls) => calls.length > 0 };

export function spelt<T>(spelling: string, property: Property<T>): Property<T> {
  return { ...property, spelling };
}

/** Any number of values, read as a whole from the last call, or from `undefined` if there was none. */
export function variadic<Item, T>(
  type: Parameter<Item>,
  read: (items: Item[] | undefined) => T,
): Property<T> {
  return { parameters: [], rest: type, resolve: (calls) => read(calls.at(-1)?.map(type.read)) };
}

/** Any number of values; the last call wins. */
export function list<T>(type: Parameter<T>): Property<readonly T[]> {
  return variadic(type, (items) => items ?? []);
}

/** Any number of values; calls add up. */
export function growingList<T>(type: Parameter<T>): Property<readonly T[]> {
  return { parameters: [], rest: type, resolve: (calls) => calls.flat().map(type.read) };
}

/** One value a call; calls add up. */
export function repeated<T>(type: Parameter<T>): Property<readonly T[]> {
  return { ...growingList(type), parameters: [type], rest: undefined };
}

/** A key and a value a call. */
export function entries<T>(type: Parameter<T>): Property<ReadonlyMap<string, T>> {
  return {
    parameters: [STRING, type],
    resolve: (calls) => new Map(calls.map(([key, value]) => [STRING.read(key!), type.read(value!)])),
  };
}

/** One record a call, made from strings. */
export function records<T>(signature: Signature, make: (...strings: string[]) => T): Property<readonly T[]> {
  return { ...signature, resolve: (calls) => calls.map((args) => make(...args.map(STRING.read))) };
}
