import { contextual } from "../language/callable.ts";
import { Time } from "../values/value.ts";
import type { Package } from "./package.ts";

export const system: Package = {
  values: { time: contextual("() => time", (context) => new Time(context.wallClock)) },
};
